#pragma once

#include <excmg/method/time/stepping/linear_step_solver.h>

namespace excmg
{
  /**
   * The default solver of a level's time steps. Their guess is mostly so good
   * that one damped Jacobi iteration will do, which needs no product with the
   * matrix. Multigrid runs only when an estimate of the error says so, and now
   * and then to check that estimate.
   */
  class JacobiFirst : public LinearStepSolver
  {
  public:
    /// @p slowest_rate is the level's least A_ii / M_ii.
    JacobiFirst(Semidiscretization &level,
                const StepPolicy   &policy,
                double              slowest_rate);

    Outcome solve(Stage          &stage,
                  const TimeStep &step,
                  Vector         &guess,
                  Vector         &correction) override;

    bool tells_relative_residual() const override { return false; }

  private:
    const double slowest_rate;

    /// The true error over its estimate, when multigrid last ran.
    double       underestimate = 1;
    unsigned int n_unchecked_steps;
  };
} // namespace excmg
