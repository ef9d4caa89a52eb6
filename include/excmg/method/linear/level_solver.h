#pragma once

#include <excmg/method/linear/linear_solver.h>
#include <excmg/method/linear/observer.h>
#include <excmg/method/linear/stopping_rule.h>

namespace excmg
{
  /// How the solve of a level ended.
  struct Outcome
  {
    unsigned int steps             = 0;
    double       relative_residual = 0;
    Vector       residual;

    /// Why it fell short of its rule, if it did.
    std::string shortfall;
  };

  /// Solves a linear problem on the last stage, from the guess in its u.
  Outcome solve_linear(Stages             &stages,
                       const Problem      &problem,
                       const StoppingRule &rule,
                       Observer           &observer);

  /// Runs the iteration that a rule calls for on the last stage's system, until
  /// it meets @p goal. Improves x, and keeps r its residual.
  Work iterate(const Stages       &stages,
               const Problem      &problem,
               const StoppingRule &rule,
               Goal                goal,
               Vector             &x,
               Vector             &r);

  /// The norm of the residual that rounding u alone can cause.
  double round_off_residual(const Operator &a, const Vector &u);

  /// What to tell users whose tolerance lies below that.
  std::string round_off_shortfall(double relative_residual);

  /// What to tell those whose iteration ran out of steps.
  std::string iteration_shortfall(const Outcome &outcome);

  /// Runs a solve, and refuses the problem if its matrix is not definite.
  void refusing_indefinite(const Problem               &problem,
                           unsigned int                 level,
                           const std::function<void()> &solve);

  /// r / b, and 0 for 0 / 0.
  double relative(double r, double b);
} // namespace excmg
