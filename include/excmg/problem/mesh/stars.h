#pragma once

#include <excmg/problem/mesh/coarse_mesh.h>

/**
 * The star of a node in a box is the set of live cells around it, as a byte:
 * bit c stands for the cell that has the node as its corner c. Each group of
 * them that faces join has a node of its own there.
 */
namespace excmg
{
  /// Whether the box repeats along each axis.
  using Periodicity = std::array<bool, 3>;

  /// The cells of a box, of which some are live.
  struct CellMask
  {
    unsigned int dim;
    Index        n_cells;
    Periodicity  periodic;

    /// 1 or 0, with x fastest.
    std::vector<std::uint8_t> is_live;

    /// A periodic axis leaves out its last plane, which is its first.
    Index n_nodes() const;

    /// The cell or node that an index one step outside stands for, if any.
    std::optional<Index> wrapped(Index i) const;
  };

  struct StarGroups
  {
    std::uint8_t count;

    /// Of each cell, from 0.
    std::array<std::uint8_t, 8> number;
  };
  const std::array<StarGroups, 256> &star_groups();

  /// Of all nodes, with x fastest.
  std::vector<std::uint8_t> stars_of(const CellMask &mask);

  /// It counts each side of a pinch, and what repeats only once.
  CoarseMesh::Census census_of(const CellMask &mask);
} // namespace excmg
