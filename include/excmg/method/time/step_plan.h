#pragma once

#include <excmg/method/time/trial_plan.h>

namespace excmg
{
  /// Chooses steps that meet the tolerance: tries a plan, estimates its global
  /// error, and accepts it or tightens what each step may do.
  StepPlan plan_steps(TimeLevels &shared);
} // namespace excmg
