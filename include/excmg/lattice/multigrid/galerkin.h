#pragma once

#include <excmg/lattice/multigrid/axis_transfer.h>

namespace excmg::lattice
{
  /// P^T A P. Interpolation along one axis keeps a stencil at 27 points.
  std::unique_ptr<Kernel> galerkin_product(const Kernel       &kernel,
                                           const AxisTransfer &transfer);
} // namespace excmg::lattice
