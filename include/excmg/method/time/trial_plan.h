#pragma once

#include <excmg/method/time/stepping/time_levels.h>

namespace excmg
{
  struct StepPlan
  {
    /// Where the steps end.
    std::vector<double> times;

    /// Why they do not meet the tolerance or reach the end, if so.
    std::string shortfall;
  };

  /// What each step of a plan may do.
  struct StepAllowance
  {
    /// The error of one step, as a share of the range of u.
    double local_error;

    /// That range, as far as it is known beforehand.
    double range;

    /// The first step after the start or a switch is not cut below this.
    double start_up_step;
  };

  /// A plan, with what it showed when it was tried.
  struct TrialPlan : StepPlan
  {
    /// The largest error that all steps together have caused.
    double global_error = 0;

    /// That of u, but well above its round-off.
    double range = 0;

    /// The longest start-up step that erred by more than a step may.
    double longest_forced_step = 0;
  };

  /// Goes from the start to the end on the planning level. Each step is tried
  /// against two halves, and is the longest that keeps to the allowance.
  TrialPlan try_plan(TimeLevels &shared, const StepAllowance &allowance);
} // namespace excmg
