#pragma once

#include <excmg/lattice/grid/lattice.h>

namespace excmg::lattice
{
  /// Cells are weighed as in averaged_flux().
  GradientErrors gradient_errors(const Lattice                &lattice,
                                 const std::array<Formula, 3> &exact,
                                 const Vector                 &u,
                                 const Lattice                *coarse,
                                 const Vector                 *coarse_u);
} // namespace excmg::lattice
