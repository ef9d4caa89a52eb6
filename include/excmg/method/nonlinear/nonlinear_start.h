#pragma once

#include <excmg/method/linear/stage.h>
#include <excmg/problem/problem.h>

namespace excmg
{
  /// A u from which a steady level can start with none below it. It is constant
  /// on each part of the domain: the mean of the @p fixed_values, or where
  /// there are none, the value at which the inflows balance.
  Vector nonlinear_start(const Stage               &stage,
                         const Equation            &equation,
                         const std::vector<double> &fixed_values);

  /// Refuses a problem if, on a part with no fixed values, the stage's u has
  /// only come to rest because the inflow fades as u grows.
  void check_steady_state(const Stage &stage, const Problem &problem);
} // namespace excmg
