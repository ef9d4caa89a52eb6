#pragma once

#include <excmg/lattice/grid/lattice.h>

namespace excmg::lattice
{
  /// Averages weigh each cell by the inverse of its volume. That gives the
  /// slope of the parabola through three nodes, on any spacing.
  AveragedFlux averaged_flux(const Lattice  &lattice,
                             const Equation &equation,
                             const Vector   &u);
} // namespace excmg::lattice
