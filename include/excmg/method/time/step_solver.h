#pragma once

#include <excmg/method/linear/level_solver.h>

namespace excmg
{
  /**
   * Solves a linear step for what its guess lacks. @p r is the residual of that
   * guess, and the tolerance is relative to @p load_norm, or to r if that is
   * more. @p x comes with a guess that r takes into account, or with zeros.
   */
  Outcome solve_step(const Stage          &stage,
                     const SolverSettings &settings,
                     const StoppingRule   &rule,
                     double                load_norm,
                     Vector                r,
                     Vector               &x);

  /// The stopping rule of each level, in one time step.
  using StepRules = std::function<StoppingRule(unsigned int level)>;

  /**
   * The cascade of Shi and Xu and of Du and Ming: restricts the last stage's
   * residual @p r to all levels below, and solves there from level 0 up.
   * Returns the guess that this gives for what u lacks, which at the fixed
   * nodes is @p lack.
   */
  Vector restricted_cascade(const Stages              &stages,
                            const SolverSettings      &settings,
                            const StepRules           &rules,
                            const Vector              &r,
                            const std::vector<double> &lack);
} // namespace excmg
