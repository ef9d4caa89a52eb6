#pragma once

#include <excmg/base/machine/communicator.h>

#include <array>
#include <cstdint>

namespace excmg::lattice
{
  /// A rank's share of the cells along one axis of a grid.
  struct Extent
  {
    /// Of all cells, on every rank. An axis with one node has one cell.
    std::vector<double> widths  = {1};
    std::int64_t        n_nodes = 1;

    /// The planes of nodes that lie between blocks.
    std::vector<std::int64_t> cuts;

    /// The block's first and last node. It is empty if last < first.
    std::int64_t first = 0;
    std::int64_t last  = 0;

    /// The ranks of the blocks below and above, or -1.
    std::array<int, 2> neighbors = {-1, -1};

    bool is_flat() const { return n_nodes == 1; }
    bool holds(const std::int64_t node) const
    {
      return node >= first && node <= last;
    }
    std::int64_t end_cell() const { return is_flat() ? last + 1 : last; }
    bool         holds_cell(const std::int64_t cell) const
    {
      return cell >= first && cell < end_cell();
    }
    std::int64_t cut(const unsigned int side) const
    {
      return side == 0 ? first : last;
    }
    bool is_cut(const std::int64_t node, const unsigned int side) const
    {
      return neighbors[side] >= 0 && node == cut(side);
    }
  };

  /// The box of cells that a rank works on. It holds whole rows along x, and a
  /// copy of the rows that it shares with its neighbours.
  struct Block
  {
    Communicator          communicator;
    std::array<Extent, 3> axes;
  };
} // namespace excmg::lattice
