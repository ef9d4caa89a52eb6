#include <excmg/method/level/by_places.h>
#include <excmg/patches/mesh/cover.h>

#include <limits>

namespace excmg::patches
{
  Cover::Cover(const Partition   &partition,
               const unsigned int level,
               const Cover       *below)
    : level_below(below)
    , all_nodes(std::make_shared<Nodes>(partition, level))
  {
    const CoarseMesh  &mesh = partition.domain.mesh();
    const unsigned int depth =
      std::min(level, Pattern::deepest(mesh.cell(0).shape));
    std::array<std::vector<std::int64_t>, 4> by_kind;
    for (const std::int64_t cell : partition.cells)
      by_kind[(mesh.cell(cell).shape.simplex ? 1 : 0) +
              (is_affine(partition.domain, cell) ? 2 : 0)]
        .push_back(cell);
    for (const std::vector<std::int64_t> &alike : by_kind)
      if (!alike.empty())
        cells.emplace_back(nodes(), depth, alike);
    for (unsigned int b = 0; b < partition.faces.size(); ++b)
      if (!partition.faces[b].empty())
        {
          faces.emplace_back(nodes(), depth, partition.faces[b]);
          boundaries.push_back(b);
        }
    find_homes();
    find_coarser(depth);
  }

  Cover::Cover(const Cover       &finer,
               const Cover       &of_level,
               const unsigned int depth)
    : boundaries(finer.boundaries)
    , of_level(&of_level)
    , level_below(of_level.level_below)
    , all_nodes(of_level.all_nodes)
  {
    for (const Blocks &blocks : finer.cells)
      cells.emplace_back(nodes(), blocks);
    for (const Blocks &blocks : finer.faces)
      faces.emplace_back(nodes(), blocks);
    find_homes();
    find_coarser(depth);
  }

  // While the blocks are whole patches, the level below has them already.
  void Cover::find_coarser(const unsigned int depth)
  {
    if (depth > 0 && depth < nodes().level)
      own_below.reset(new Cover(*this, *level_below,
                                depth - 1)); // NOLINT(modernize-make-unique)
    below = depth == nodes().level ? level_below : own_below.get();
  }

  void Cover::find_homes()
  {
    std::vector<bool> has_home(space()->size);
    for (Blocks &blocks : cells)
      blocks.claim_homes(has_home);
    if (of_level != this)
      return;
    homes             = LargeArrayOf<std::uint32_t>(space()->size);
    std::size_t first = 0;
    for (const Blocks &blocks : cells)
      {
        for (std::size_t s = 0; s < blocks.n_slots(); ++s)
          if (blocks.is_home(s))
            homes[blocks.entry(s)] = first + s;
        first += blocks.n_slots();
      }
    EXCMG_ASSERT(first <= std::numeric_limits<std::uint32_t>::max(),
                 "A rank's slots can be numbered with 32 bits.");
  }

  std::pair<const Blocks *, std::size_t>
  Cover::find_slot(std::size_t number) const
  {
    auto set = cells.begin();
    for (; number >= set->n_slots(); ++set)
      number -= set->n_slots();
    return {&*set, number};
  }

  // All ranks take a node from the same cell, so they agree on it to the bit.
  NodePlace Cover::place(const std::size_t entry) const
  {
    const auto [blocks, slot] = of_level->find_slot(of_level->homes[entry]);
    const auto [block, node]  = blocks->block_and_node(slot);
    const Nodes::Place own    = nodes().partition.numbers.in_own_cell(
         blocks->place(block, node), nodes().level);
    return {nodes().position(own), own.cell};
  }

  const IndexRanges &
  Cover::fixed_nodes(const std::vector<bool> &is_dirichlet) const
  {
    const auto [known, is_new] = of_level->fixed.try_emplace(is_dirichlet);
    if (!is_new)
      return known->second;

    // The last boundary of a node wins.
    std::vector<double> labels(space()->size, -1);
    for (std::size_t f = 0; f < faces.size(); ++f)
      for (std::size_t s = 0;
           s < faces[f].n_slots() && is_dirichlet.at(boundaries[f]); ++s)
        labels[faces[f].entry(s)] = boundaries[f];
    nodes().max_shared(labels.data());
    return known->second = ranges_of(labels, *space());
  }
} // namespace excmg::patches
