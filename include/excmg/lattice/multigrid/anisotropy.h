#pragma once

#include <excmg/lattice/kernels/kernel.h>
#include <excmg/problem/domain.h>
#include <excmg/problem/equation.h>

namespace excmg::lattice
{
  struct Anisotropy
  {
    /// Up to a common factor, the diffusion that suits most nodes.
    std::array<double, 3> diffusion = {1, 1, 1};

    /// The factor by which the proportions at a node may differ from those.
    double spread = 1;

    /// The axis on which they differ that much.
    unsigned int most_disputed = 0;

    /// Less comes from measuring at the boundary, or on a gradient.
    static constexpr double noticeable_spread = 1.2;
  };

  /// From a sample of nodes. To coarsen an axis late where it is stiff harms
  /// more than to coarsen it early where it is not, so the upper end of each
  /// axis's range counts. On SPE10 that halves the iterations of the mean.
  Anisotropy measure_anisotropy(const Grid &grid, const Kernel &kernel);

  /// The same before there is a grid, from a sample of coarse cells at t = 0
  /// and u = 1.
  Anisotropy expected_anisotropy(const Domain   &domain,
                                 const Equation &equation);
} // namespace excmg::lattice
