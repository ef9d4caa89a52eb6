#pragma once

#include <excmg/method/quantities/flows.h>
#include <excmg/problem/settings.h>

namespace excmg
{
  /**
   * Behind a face that conducts many digits better than the rest, the inflow is
   * in the last digits of u. This takes such inflows again in forms that are
   * well conditioned, and leaves the others as they are. @p correction is that
   * of Flows::inflows().
   */
  void mend_stiff_inflows(const Stage          &stage,
                          const SolverSettings &settings,
                          const Vector         &correction,
                          Flows::Inflows       &inflows);
} // namespace excmg
