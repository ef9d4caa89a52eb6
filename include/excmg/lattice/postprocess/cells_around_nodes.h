#pragma once

#include <excmg/lattice/grid/lattice.h>

namespace excmg::lattice
{
  /// See CellWalk::walk_around_nodes(). It takes a row of nodes at a time.
  double walk_around_nodes(const Lattice            &lattice,
                           const Vector             &u,
                           const std::vector<Field> &fields,
                           const NodeWalker         &walker);
} // namespace excmg::lattice
