#pragma once

#include <excmg/lattice/grid/lattice.h>
#include <excmg/lattice/postprocess/adjacent_rows.h>
#include <excmg/method/level/cell_walk.h>

namespace excmg::lattice
{
  /// The nodes on pinches and contacts and one edge away from them, whose cells
  /// a walk by rows would join, ascending.
  std::vector<std::size_t> entries_near_pinches(const Lattice &lattice);

  /// Walks over those. Returns the sum of this rank's walkers.
  double walk_around_pinches(const Lattice                  &lattice,
                             const std::vector<std::size_t> &entries,
                             const Vector                   &u,
                             const AdjacentRows             &adjacent,
                             const std::vector<Field>       &fields,
                             const NodeWalker               &walker);
} // namespace excmg::lattice
