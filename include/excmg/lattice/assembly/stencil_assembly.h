#pragma once

#include <excmg/lattice/assembly/cell_rows.h>
#include <excmg/lattice/kernels/kernel.h>

namespace excmg::lattice
{
  /// The matrix of any diffusion and reaction, by the 2-point Gauss rule.
  std::unique_ptr<Kernel> assemble_stencil(const Lattice  &lattice,
                                           const Equation &equation,
                                           const Vector   *u);
} // namespace excmg::lattice
