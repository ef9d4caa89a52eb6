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

  bool has_diagonal_diffusion(const Equation &equation);

  /// The cheapest kernel that can hold an equation's cells on a level.
  KernelKind kernel_kind(const Domain   &domain,
                         const Equation &equation,
                         unsigned int    level);

  /// That kernel, with the terms of the faces and the pinches.
  std::unique_ptr<Kernel> make_kernel(const Lattice  &lattice,
                                      const Equation &equation,
                                      const Vector   *u);

  /// For an equation that passes suits_twin(): the kernel of its coefficients'
  /// means on each cell, with the terms of the faces.
  std::unique_ptr<Kernel> make_twin(const Lattice  &lattice,
                                    const Equation &equation);

  /// The terms of the faces alone, or null if there are none.
  std::unique_ptr<Kernel> make_faces_alone(const Lattice  &lattice,
                                           const Equation &equation);
} // namespace excmg::lattice
