#pragma once

#include <excmg/method/linear/schedule.h>
#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// How one level is to be solved.
  struct StoppingRule
  {
    /// Whether by CG with a factorization or the better multigrid, in the place
    /// of the user's iteration.
    bool by_best_method = false;

    /// One of these three ends the solve: a count, a residual relative to the
    /// load, or the rms error that an iterate may keep.
    std::optional<unsigned int>           n_iterations;
    std::optional<double>                 tolerance;
    std::function<double(const Vector &)> allowed_error;

    /// Whether the tolerance is the user's, so that round-off is no excuse.
    bool is_binding = false;

    /// Over all corrections of a nonlinear solve.
    unsigned int most_iterations = 0;

    bool is_left_open() const
    {
      return !n_iterations && !tolerance && !allowed_error;
    }
  };

  /// What @p settings prescribe for a level, in a steady run or in a time
  /// @p step. Where they say `automatic`, the rule is left open.
  StoppingRule
  prescribed_rule(const SolverSettings               &settings,
                  const Problem                      &problem,
                  unsigned int                        level,
                  const std::optional<ParabolicStep> &step = std::nullopt);

  /// The whole rule for a stage of a steady run. It refers to the stage.
  StoppingRule steady_rule(const Stage &stage, const Problem &problem);
} // namespace excmg
