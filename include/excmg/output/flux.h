#pragma once

#include <excmg/method/level/level.h>

namespace excmg
{
  /// -K grad u at the nodes, averaged over the cells around each. At a jump in
  /// K, only the cells on the side that conducts best count.
  struct AveragedFlux
  {
    AveragedFlux(const Level &level, const Equation &equation, const Vector &u);

    /// One for each axis of the problem.
    std::vector<Vector> components;

    /// How many cells count at each node.
    Vector n_cells;

    /// 1 at nodes that such cells surround, and 0 on boundaries and jumps.
    Vector is_surrounded;
  };

  /// The averaged flux of a level, improved with that of the level below.
  std::vector<Vector> extrapolated_flux(const LevelTransfer &transfer,
                                        AveragedFlux         fine,
                                        const AveragedFlux  &coarse);
} // namespace excmg
