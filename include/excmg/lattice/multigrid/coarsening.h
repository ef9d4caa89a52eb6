#pragma once

#include <excmg/lattice/kernels/kernel.h>

namespace excmg::lattice
{
  /// The next grid of multigrid, reached one axis at a time. A separable kernel
  /// stays one where it can. Any other gets operator-dependent interpolation.
  std::optional<Coarsening>
  coarsen(const std::shared_ptr<const Grid>      &grid,
          const std::shared_ptr<const RowRanges> &fixed,
          const Kernel                           &kernel);
} // namespace excmg::lattice
