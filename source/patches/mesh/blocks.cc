#include <excmg/patches/mesh/blocks.h>

#include <numeric>

namespace excmg::patches
{
  namespace
  {
    /// Adds the blocks of the cell, or the face of it, that has these of its
    /// vertices.
    void add_blocks(const std::int64_t  cell,
                    const Shape        &shape,
                    const SubCell      &vertices,
                    const unsigned int  n_halvings,
                    std::vector<Block> &blocks)
    {
      const std::int64_t n = std::int64_t(1) << n_halvings;
      for_each_sub_cell(shape, n, [&](const SubCell &part) {
        Block &block =
          blocks.emplace_back(Block{static_cast<std::uint32_t>(cell), {}, {}});
        const Index origin = node_in(shape, vertices, n, part[0]);
        std::copy(origin.begin(), origin.end(), block.origin.begin());
        for (unsigned int d = 0; d < shape.dim; ++d)
          {
            const Index end =
              node_in(shape, vertices, n, part[shape.vertex_on(d)]);
            for (unsigned int e = 0; e < 3; ++e)
              block.axes[d][e] = static_cast<std::int8_t>(end[e] - origin[e]);
          }
      });
    }

    SubCell corners_of(const Shape                     &shape,
                       const std::vector<unsigned int> &vertices)
    {
      SubCell corners{};
      for (std::size_t v = 0; v < vertices.size(); ++v)
        corners[v] = node_at(shape.vertex(vertices[v]), 1);
      return corners;
    }
  } // namespace

  Blocks::Blocks(const Nodes                     &nodes,
                 const unsigned int               depth,
                 const std::vector<std::int64_t> &cells)
    : nodes(nodes)
    , pattern(Pattern::of(nodes.domain.mesh().cell(cells.at(0)).shape, depth))
  {
    std::vector<unsigned int> all(pattern.shape.n_vertices());
    std::iota(all.begin(), all.end(), 0);
    const SubCell      corners = corners_of(pattern.shape, all);
    std::vector<Block> blocks;
    blocks.reserve(cells.size() << (pattern.shape.dim * (nodes.level - depth)));
    for (const std::int64_t cell : cells)
      add_blocks(cell, pattern.shape, corners, nodes.level - depth, blocks);
    list = std::make_shared<std::vector<Block>>(std::move(blocks));
    find_entries();
  }

  Blocks::Blocks(const Nodes             &nodes,
                 const unsigned int       depth,
                 const std::vector<Face> &faces)
    : nodes(nodes)
    , pattern(Pattern::of(
        nodes.domain.mesh().cell(faces.at(0).cell).shape.face_shape(), depth))
  {
    std::vector<Block> blocks;
    for (const auto &[cell, number] : faces)
      {
        const Shape shape = nodes.domain.mesh().cell(cell).shape;
        add_blocks(cell, pattern.shape,
                   corners_of(shape, shape.face_vertices(number)),
                   nodes.level - depth, blocks);
      }
    list = std::make_shared<std::vector<Block>>(std::move(blocks));
    find_entries();
  }

  Blocks::Blocks(const Nodes &nodes, const Blocks &finer)
    : nodes(nodes)
    , pattern(Pattern::of(finer.pattern.shape, finer.pattern.depth - 1))
    , list(finer.list)
  {
    EXCMG_ASSERT(nodes.level + 1 == finer.nodes.level,
                 "The nodes are those of the level below.");
    find_entries();
  }

  Nodes::Place Blocks::place(const std::size_t number,
                             const std::size_t node) const
  {
    const auto &[cell, origin, axes] = block(number);
    const Index &steps               = pattern.nodes[node];
    Index        result{};
    for (unsigned int e = 0; e < 3; ++e)
      result[e] = (std::int64_t(origin[e]) << pattern.depth) +
                  steps[0] * axes[0][e] + steps[1] * axes[1][e] +
                  steps[2] * axes[2][e];
    return {cell, result};
  }

  void Blocks::find_entries()
  {
    entries =
      LargeArrayOf<Nodes::Entry>(n_batches() * n_lanes * pattern.nodes.size());
    chunks().for_each([&](const std::size_t first, const std::size_t last) {
      for (std::size_t b = first * n_lanes; b < last * n_lanes; ++b)
        {
          const Cell cell = nodes.domain.mesh().cell(block(b).cell);
          for (std::size_t p = 0; p < pattern.nodes.size(); ++p)
            entries[slot(b, p)] = nodes.entry_of(cell, place(b, p)).value();
        }
    });
    color_ranges();
  }

  // Blocks that have a node in common also have a vertex in common.
  void Blocks::color_ranges()
  {
    // A range is worth waking a thread for, and there are enough for some tens
    // of them.
    constexpr std::size_t fewest_slots = 2500;
    constexpr std::size_t most_ranges  = 256;
    const std::size_t     n_ranges     = std::clamp<std::size_t>(
      n_slots() / fewest_slots, 1, std::min(most_ranges, n_batches()));

    std::vector<std::size_t> vertices;
    for (std::size_t p = 0; p < pattern.nodes.size(); ++p)
      if (std::count(pattern.vertex_weights[p].begin(),
                     pattern.vertex_weights[p].end(), 1.) > 0)
        vertices.push_back(p);
    std::vector<std::vector<bool>> is_taken;
    for (std::size_t r = 0; r < n_ranges; ++r)
      {
        const std::size_t         first = n_batches() * r / n_ranges;
        const std::size_t         last  = n_batches() * (r + 1) / n_ranges;
        std::vector<Nodes::Entry> touched;
        for (std::size_t b = first * n_lanes;
             b < last * n_lanes && n_ranges > 1; ++b)
          for (const std::size_t p : vertices)
            touched.push_back(entry(slot(b, p)));

        std::size_t color = 0;
        while (
          color < colors.size() &&
          std::any_of(touched.begin(), touched.end(),
                      [&](const Nodes::Entry e) { return is_taken[color][e]; }))
          ++color;
        if (color == colors.size())
          {
            colors.emplace_back();
            is_taken.emplace_back(touched.empty() ? 0 : nodes.space->size);
          }
        colors[color].emplace_back(first, last);
        for (const Nodes::Entry e : touched)
          is_taken[color][e] = true;
      }
  }

  double Blocks::sum_apart(
    const std::function<double(std::size_t, std::size_t)> &body) const
  {
    double sum = 0;
    for (const auto &ranges : colors)
      sum += Chunks(ranges.size(), cost_of_slot * n_slots())
               .sum([&](const std::size_t begin, const std::size_t end) {
                 double of_chunk = 0;
                 for (std::size_t r = begin; r < end; ++r)
                   of_chunk += body(ranges[r].first, ranges[r].second);
                 return of_chunk;
               });
    return sum;
  }

  // The copies in the last batch come after their block, and so get no home.
  void Blocks::claim_homes(std::vector<bool> &has_home)
  {
    for (std::size_t s = 0; s < n_slots(); ++s)
      if (!has_home[entries[s]])
        {
          has_home[entries[s]] = true;
          entries[s] |= is_home_bit;
        }
  }

  void Blocks::prepare_positions() const
  {
    if (!first_offsets.empty())
      return;
    first_offsets = {0};
    for (std::size_t b = 0; b < size(); ++b)
      first_offsets.push_back(
        first_offsets.back() +
        (nodes.is_curved(block(b).cell) ? pattern.nodes.size() : 0));
    offsets = LargeArrayOf<Point>(first_offsets.back());
    Chunks(size(), cost_of_slot * pattern.nodes.size())
      .for_each([&](const std::size_t first, const std::size_t last) {
        for (std::size_t b = first; b < last; ++b)
          for (std::size_t i = first_offsets[b]; i < first_offsets[b + 1]; ++i)
            offsets[i] = nodes.offset(place(b, i - first_offsets[b]));
      });
  }

  void Blocks::positions(const std::size_t batch,
                         LanePoint        *local,
                         LanePoint        &origins) const
  {
    EXCMG_ASSERT(!first_offsets.empty(), "The positions were prepared.");
    const CoarseMesh  &mesh          = nodes.domain.mesh();
    const unsigned int n_vertices    = pattern.shape.n_vertices();
    const double       size_of_block = std::ldexp(
            1., static_cast<int>(pattern.depth) - static_cast<int>(nodes.level));
    std::array<LanePoint, 8> vertices{};
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      {
        const auto &[number, origin, axes] = block(batch * n_lanes + lane);
        const Cell           cell          = mesh.cell(number);
        std::array<Point, 8> corners       = mesh.corners(cell);
        const Point          first         = corners[0];
        for (Point &corner : corners)
          corner = difference(corner, first);
        for (unsigned int v = 0; v < n_vertices; ++v)
          {
            const Point steps = pattern.shape.vertex(v);
            Point       reference{};
            for (unsigned int e = 0; e < 3; ++e)
              reference[e] =
                size_of_block * (origin[e] + steps[0] * axes[0][e] +
                                 steps[1] * axes[1][e] + steps[2] * axes[2][e]);
            const Point vertex = cell.shape.map(corners, reference);
            for (unsigned int e = 0; e < 3; ++e)
              {
                vertices[v][e][lane] = vertex[e];
                origins[e][lane]     = first[e];
              }
          }
      }

    vectorized([&] {
      for (std::size_t p = 0; p < pattern.nodes.size(); ++p)
        {
          LanePoint sum{};
          for (unsigned int v = 0; v < n_vertices; ++v)
            for (unsigned int e = 0; e < 3; ++e)
              sum[e] += pattern.vertex_weights[p][v] * vertices[v][e];
          local[p] = sum;
        }
    });
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      {
        const std::size_t b = std::min(batch * n_lanes + lane, size() - 1);
        for (std::size_t i = first_offsets[b]; i < first_offsets[b + 1]; ++i)
          for (unsigned int e = 0; e < 3; ++e)
            local[i - first_offsets[b]][e][lane] += offsets[i][e];
      }
  }
} // namespace excmg::patches
