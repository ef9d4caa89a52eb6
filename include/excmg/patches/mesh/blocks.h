#pragma once

#include <excmg/patches/mesh/nodes.h>
#include <excmg/patches/mesh/pattern.h>

namespace excmg::patches
{
  /// One number for each block of a batch. All blocks have one pattern, so they
  /// fill a vector register whatever their shape and depth.
  constexpr std::size_t n_lanes                              = 4;
  using Lanes [[gnu::vector_size(n_lanes * sizeof(double))]] = double;
  using LanesArray = LargeArrayOf<Lanes>;
  using LanePoint  = std::array<Lanes, 3>;

  /// A part of a patch, or of one of its faces, that a pattern covers.
  struct Block
  {
    std::uint32_t cell;

    /// In multiples of the block's size.
    std::array<std::int32_t, 3>               origin;
    std::array<std::array<std::int8_t, 3>, 3> axes;
  };

  /**
   * Blocks of one pattern, in batches. Work on a batch gathers its values from
   * a vector, runs through the pattern's tables, and adds its results back. The
   * last batch is filled up with copies of its last block.
   */
  class Blocks
  {
  public:
    /// The blocks of some cells, or of some faces, which all have one shape.
    Blocks(const Nodes                     &nodes,
           unsigned int                     depth,
           const std::vector<std::int64_t> &cells);
    Blocks(const Nodes             &nodes,
           unsigned int             depth,
           const std::vector<Face> &faces);

    /// The same blocks on the level below.
    Blocks(const Nodes &nodes, const Blocks &finer);

    const Nodes   &nodes;
    const Pattern &pattern;

    std::size_t size() const { return list->size(); }
    std::size_t n_batches() const { return (size() + n_lanes - 1) / n_lanes; }

    /// A slot is a node of a block. Those of a batch go node by node, and then
    /// lane by lane.
    std::size_t n_slots() const { return entries.size(); }
    std::size_t slot(const std::size_t block, const std::size_t node) const
    {
      return (block / n_lanes * pattern.nodes.size() + node) * n_lanes +
             block % n_lanes;
    }
    std::pair<std::size_t, std::size_t>
    block_and_node(const std::size_t slot) const
    {
      return {slot / n_lanes / pattern.nodes.size() * n_lanes + slot % n_lanes,
              slot / n_lanes % pattern.nodes.size()};
    }
    Nodes::Entry entry(const std::size_t slot) const
    {
      return entries[slot] & ~is_home_bit;
    }

    const Block &block(const std::size_t number) const
    {
      return (*list)[std::min(number, size() - 1)];
    }
    Nodes::Place place(std::size_t block, std::size_t node) const;

    /// Each entry has one slot as its home, through which it is written if it
    /// must be so only once. This makes homes for those that have none yet.
    void claim_homes(std::vector<bool> &has_home);
    bool is_home(const std::size_t slot) const
    {
      return (entries[slot] & is_home_bit) != 0;
    }

    void gather(const std::size_t batch, const double *v, Lanes *local) const
    {
      const Nodes::Entry *at = &entries[slot(batch * n_lanes, 0)];
      for (std::size_t p = 0, n = pattern.nodes.size(); p < n;
           ++p, at += n_lanes)
        local[p] = Lanes{v[at[0] & ~is_home_bit], v[at[1] & ~is_home_bit],
                         v[at[2] & ~is_home_bit], v[at[3] & ~is_home_bit]};
    }

    void
    scatter_add(const std::size_t batch, const Lanes *local, double *v) const
    {
      const Nodes::Entry *at     = &entries[slot(batch * n_lanes, 0)];
      const auto         *values = reinterpret_cast<const double *>(local);
      for (std::size_t s = 0, n = pattern.nodes.size() * n_lanes; s < n; ++s)
        v[at[s] & ~is_home_bit] += values[s];
    }

    /// The sum of body(first, last) over ranges of the batches, on threads that
    /// never have a node in common. It does not depend on their number.
    double sum_apart(
      const std::function<double(std::size_t, std::size_t)> &body) const;

    /// For work that writes to no vector.
    Chunks chunks() const
    {
      return Chunks(n_batches(), cost_of_slot * n_lanes * pattern.nodes.size());
    }

    /// Finds what positions() needs. It must not come from a sweep's threads.
    void prepare_positions() const;

    /// The nodes of a batch, each less the first vertex of its patch, so that a
    /// mesh far from the origin loses no digits.
    void
    positions(std::size_t batch, LanePoint *local, LanePoint &origins) const;

  private:
    static constexpr Nodes::Entry is_home_bit = 1U << 31U;

    /// The work of a product on a slot, as Chunks counts it.
    static constexpr std::size_t cost_of_slot = 4;

    void find_entries();
    void color_ranges();

    std::shared_ptr<const std::vector<Block>> list;
    LargeArrayOf<Nodes::Entry>                entries;

    /// Ranges of one colour have no node in common.
    std::vector<std::vector<std::pair<std::size_t, std::size_t>>> colors;

    /// By block, where the offsets of its nodes start, if it is curved.
    mutable std::vector<std::size_t> first_offsets;
    mutable LargeArrayOf<Point>      offsets;
  };
} // namespace excmg::patches
