#pragma once

#include <excmg/lattice/grid/lattice.h>

namespace excmg::lattice
{
  /// See CellWalk::for_each_cell(). Cells are joined by leaving out planes. A
  /// joined cell is there if its corners and the cell at its centre are live.
  void for_each_cell(const Lattice                                &lattice,
                     double                                        most_nodes,
                     const std::function<void(const LevelCell &)> &visit);
} // namespace excmg::lattice
