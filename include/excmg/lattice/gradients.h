#pragma once

#include <excmg/lattice/lattice.h>

/// Averages weigh each cell by the inverse of its volume. That gives the slope
/// of the parabola through three nodes, on any spacing.
namespace excmg::lattice
{
  AveragedFlux averaged_flux(const Lattice  &lattice,
                             const Equation &equation,
                             const Vector   &u);

  GradientErrors gradient_errors(const Lattice                &lattice,
                                 const std::array<Formula, 3> &exact,
                                 const Vector                 &u,
                                 const Lattice                *coarse,
                                 const Vector                 *coarse_u);
} // namespace excmg::lattice
