#pragma once

#include <excmg/method/time/step_solver.h>

namespace excmg
{
  /**
   * The default solver of a level's time steps. Their guess is mostly so good
   * that one damped Jacobi step will do, which needs no product with the
   * matrix. Multigrid runs only when an estimate of the error says so, and now
   * and then to check that estimate.
   */
  class Coasting
  {
  public:
    struct Allowance
    {
      /// The rms error of an increment, if it adds up over all steps.
      double error;
      /// The steps over which it can add up.
      double n_steps;
      /// The least A_ii / M_ii on the last stage.
      double rate;
    };

    /// Finds what the last stage's u lacks, given its residual @p r.
    Outcome solve(const Stages         &stages,
                  const SolverSettings &settings,
                  const Allowance      &allowance,
                  Vector                r,
                  Vector               &x);

  private:
    /// The true error over its estimate, when multigrid last ran.
    double distrust = 1;

    /// The first step is a check.
    static constexpr unsigned int most_coasted = 16;
    unsigned int                  n_coasted    = most_coasted;
  };
} // namespace excmg
