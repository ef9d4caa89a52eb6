#pragma once

#include <excmg/lattice/grid/lattice.h>
#include <excmg/lattice/postprocess/adjacent_rows.h>
#include <excmg/method/level/cell_walk.h>

namespace excmg::lattice
{
  /// Walks over the nodes on pinches and one edge away from them, whose cells a
  /// walk by rows would join. Returns the sum of this rank's walkers.
  double walk_around_pinches(const Lattice            &lattice,
                             const Vector             &u,
                             const AdjacentRows       &adjacent,
                             const std::vector<Field> &fields,
                             const NodeWalker         &walker);
} // namespace excmg::lattice
