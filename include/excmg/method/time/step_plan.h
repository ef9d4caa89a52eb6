#pragma once

#include <excmg/method/time/time_levels.h>

namespace excmg
{
  struct StepPlan
  {
    /// Where the steps end.
    std::vector<double> times;
    /// Why they do not meet the tolerance or reach the end, if so.
    std::string shortfall;
  };

  /**
   * Chooses steps that meet the tolerance, on a cheap level. Each step is tried
   * against two halves. Then all of them are, and if the errors have added up
   * to too much, the choice is made again with less for each step.
   */
  StepPlan plan_steps(TimeLevels &shared);
} // namespace excmg
