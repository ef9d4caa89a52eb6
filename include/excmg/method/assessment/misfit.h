#pragma once

#include <excmg/problem/problem.h>

namespace excmg
{
  /// The values of all functionals after each step, with the time in front.
  using StepValues = std::vector<std::vector<double>>;

  /// Gives the observed probes their misfits. A lone observation at the end is
  /// compared with `best`, and others with the @p history, which runs straight
  /// from step to step and starts at t = 0.
  void compare_with_observed(const Problem    &problem,
                             const StepValues &history,
                             Results          &results);
} // namespace excmg
