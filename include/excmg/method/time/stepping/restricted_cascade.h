#pragma once

#include <excmg/method/time/stepping/linear_step_solver.h>

namespace excmg
{
  /// The cascade of Shi and Xu and of Du and Ming. It restricts a level's
  /// residual to all levels below, and solves for the increment from level 0
  /// up, with the counts of a schedule.
  class RestrictedCascade : public LinearStepSolver
  {
  public:
    using LinearStepSolver::LinearStepSolver;

    Outcome solve(Stage          &stage,
                  const TimeStep &step,
                  Vector         &guess,
                  Vector         &correction) override;

    bool makes_own_guess() const override { return true; }
    bool tells_relative_residual() const override { return false; }

  private:
    /// What the levels below give for the correction of @p predicted.
    Vector cascade_below(const Stage    &top,
                         const TimeStep &step,
                         const Vector   &b,
                         const Vector   &predicted) const;

    /// b - A u - M du/dt after the last step, which a fixed count of iterations
    /// leaves.
    Vector defect;
  };
} // namespace excmg
