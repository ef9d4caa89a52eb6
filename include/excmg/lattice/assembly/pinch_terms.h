#pragma once

#include <excmg/lattice/grid/lattice.h>
#include <excmg/lattice/kernels/kernel.h>
#include <excmg/problem/equation.h>

namespace excmg::lattice
{
  /// The kernel that has the matrix of @p joined, but keeps the sides of each
  /// pinch apart.
  std::unique_ptr<Kernel> separate_pinches(const Lattice          &lattice,
                                           std::unique_ptr<Kernel> joined,
                                           const Equation         &equation,
                                           const Vector           *u);
} // namespace excmg::lattice
