#pragma once

#include <excmg/lattice/grid/lattice.h>
#include <excmg/lattice/kernels/kernel.h>

namespace excmg::lattice
{
  enum class KernelKind
  {
    separable,
    per_cell,
    stencil
  };

  /// The cheapest kernel that can hold an equation's cells on a level.
  KernelKind kernel_kind(const Domain   &domain,
                         const Equation &equation,
                         unsigned int    level);

  /// That kernel, with the terms of the faces and the pinches.
  std::unique_ptr<Kernel> make_kernel(const Lattice  &lattice,
                                      const Equation &equation,
                                      const Vector   *u);
} // namespace excmg::lattice
