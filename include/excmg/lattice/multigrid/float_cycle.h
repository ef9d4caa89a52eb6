#pragma once

#include <excmg/lattice/multigrid/grid_operator.h>

namespace excmg::lattice
{
  /// A V-cycle in single precision, whose sweeps on a grid are fused. Null if
  /// the operator has no coarser grid, or entries beyond the range of floats.
  /// For the degree, see chebyshev_weights(). Collective.
  std::unique_ptr<FloatMultigrid> make_float_cycle(const GridOperator &top,
                                                   bool                singular,
                                                   unsigned int least_degree);
} // namespace excmg::lattice
