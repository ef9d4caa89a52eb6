#pragma once

#include <excmg/lattice/kernel.h>

namespace excmg::lattice
{
  struct Anisotropy
  {
    /// Up to a common factor, the diffusion that suits most nodes.
    std::array<double, 3> diffusion = {1, 1, 1};

    /// The factor by which the proportions at a node may differ from those.
    double spread = 1;
  };

  /// From a sample of nodes. To coarsen an axis late where it is stiff harms
  /// more than to coarsen it early where it is not, so the upper end of each
  /// axis's range counts. On SPE10 that halves the iterations of the mean.
  Anisotropy measure_anisotropy(const Grid &grid, const Kernel &kernel);
} // namespace excmg::lattice
