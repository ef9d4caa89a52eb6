#pragma once

#include <excmg/patches/mesh/blocks.h>

#include <deque>

namespace excmg::patches
{
  /// The blocks that cover a rank's cells on one level, and its faces that have
  /// a condition. It is also a grid of multigrid.
  class Cover
  {
  public:
    /// @p below is that of the level below, if there is one.
    Cover(const Partition &partition, unsigned int level, const Cover *below);

    const Nodes                        &nodes() const { return *all_nodes; }
    const std::shared_ptr<const Space> &space() const
    {
      return all_nodes->space;
    }

    /// One set for each shape, with the affine cells apart from the rest.
    std::deque<Blocks> cells;

    /// One set for each boundary of which this rank has faces, with its number.
    std::deque<Blocks>        faces;
    std::vector<unsigned int> boundaries;

    /// The same blocks on the level below, or null if they are single cells.
    const Cover *coarser() const { return below; }

    /// See Level::place() and Level::fixed_nodes(). The latter is collective on
    /// first use.
    NodePlace          place(std::size_t entry) const;
    const IndexRanges &fixed_nodes(const std::vector<bool> &is_dirichlet) const;

    /// The slots of all cells are numbered on from set to set.
    std::pair<const Blocks *, std::size_t> find_slot(std::size_t number) const;

  private:
    Cover(const Cover &finer, const Cover &of_level, unsigned int depth);
    void find_homes();
    void find_coarser(unsigned int depth);

    /// The level's own cover, which may have deeper blocks than this one.
    const Cover *of_level    = this;
    const Cover *level_below = nullptr;

    std::shared_ptr<const Nodes> all_nodes;
    const Cover                 *below = nullptr;
    std::unique_ptr<const Cover> own_below;

    /// By entry, of a level's own cover.
    LargeArrayOf<std::uint32_t>                      homes;
    mutable std::map<std::vector<bool>, IndexRanges> fixed;
  };
} // namespace excmg::patches
