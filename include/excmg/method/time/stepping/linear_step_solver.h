#pragma once

#include <excmg/method/time/stepping/step_solver.h>

namespace excmg
{
  /// What the solvers of linear steps share. Their steps are loads on one
  /// matrix, for as long as the length and the coefficients stay.
  class LinearStepSolver : public StepSolver
  {
  public:
    using StepSolver::StepSolver;

  protected:
    /// Gives the stage the matrix and the load of its step, and returns b.
    Vector set_up_system(Stage &stage);

    /// Improves @p x, whose residual is @p r, of the norm @p r_norm if that is
    /// known. The tolerance is relative to
    /// @p load_norm, or to r if that is more.
    Outcome
    solve_for_correction(const Stage          &stage,
                         const StoppingRule   &rule,
                         double                load_norm,
                         Vector                r,
                         Vector               &x,
                         std::optional<double> r_norm = std::nullopt) const;

  private:
    void update_matrix(Stage &stage);

    unsigned int n_reuses = 0;
  };
} // namespace excmg
