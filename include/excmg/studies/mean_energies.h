#pragma once

#include <excmg/method/level/level.h>

namespace excmg
{
  /**
   * The means of grad u_i . K grad u_j over a box, where u_i = x_i + w_i for
   * each of some axes. Clusters on no path count as constant. The sums are of
   * squares, so unlike u^T A u they keep their digits at any contrast.
   * Collective.
   */
  Matrix3 mean_energies(const Level               &level,
                        const Equation            &equation,
                        const Axes                &axes,
                        const std::vector<Vector> &w);
} // namespace excmg
