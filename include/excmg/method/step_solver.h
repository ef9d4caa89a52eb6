#pragma once

#include <excmg/method/level_solver.h>

namespace excmg
{
  /// The stopping rule of each level, in one time step.
  using StepRules = std::function<StoppingRule(unsigned int level)>;

  /**
   * Solves a linear step on the last stage for its increment:
   * (weight M + A) w = b + M past - A u - weight M u. @p w comes with its
   * guess, and with its values at the fixed nodes. The stage's u stays as it
   * is. A tolerance that is not binding leaves those values out of the load's
   * norm.
   */
  Outcome solve_increment(const Stage          &stage,
                          const SolverSettings &settings,
                          const StoppingRule   &rule,
                          Vector                load,
                          Vector               &w);

  /**
   * The cascade of Shi and Xu and of Du and Ming: restricts the load of the
   * last stage's increment to all levels below, and solves there for what @p w
   * lacks, from level 0 up. Adds the guess that this gives to w.
   */
  void cascade_increment(const Stages              &stages,
                         const SolverSettings      &settings,
                         const StepRules           &rules,
                         const Vector              &load,
                         const std::vector<double> &fixed_increments,
                         Vector                    &w);
} // namespace excmg
