#pragma once

#include <excmg/lattice/grid/lattice.h>

namespace excmg::lattice
{
  /// See CellWalk::for_cells_around_nodes(). It takes a row of nodes at a time.
  void
  for_cells_around_nodes(const Lattice                                 &lattice,
                         const Vector                                  &u,
                         const std::vector<Field>                      &fields,
                         const std::function<void(CellsAroundNodes &)> &visit);
} // namespace excmg::lattice
