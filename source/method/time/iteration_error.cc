#include <excmg/method/time/iteration_error.h>

#include <algorithm>

namespace excmg
{
  namespace
  {
    /// One matrix serves until the run is this many times as long. It overrates
    /// the error by no more.
    constexpr double longest_reuse = 4;
  } // namespace

  const SystemMatrix &IterationError::long_step_matrix(const Stage &stage)
  {
    const bool varies = shared.problem.equation.is_nonlinear() ||
                        shared.levels.front().matrix_varies;
    if (run.time() > long_step || (varies && run.time() != made_at))
      {
        long_step_matrices.clear();
        made_at   = run.time();
        long_step = std::min(varies ? made_at : longest_reuse * made_at,
                             shared.settings.end);
      }
    return long_step_matrices
      .try_emplace(stage.number, stage.level, stage.load->equation(), &stage.u,
                   1 / long_step)
      .first->second;
  }

  // The residuals of all steps act like a source. One step of backward Euler
  // that is as long as the run tells what their mean has added up to.
  AlgebraicError IterationError::on_level(const unsigned int level,
                                          Vector             residual)
  {
    const Stage                &stage    = run.stages.at(level);
    const TimeStepper::History &history  = run.histories.at(level);
    const SolverSettings       &settings = shared.problem.solver;
    Vector       error = algebraic_error(stage, settings, residual);
    const double sum   = sum_of(std::exchange(residual, Vector()));
    try
      {
        error.add(
          1 / run.time(),
          algebraic_error(stage, settings, history.residual_integral,
                          [&](const Stage &solved) -> const SystemMatrix & {
                            return long_step_matrix(solved);
                          }));
      }
    catch (const NotPositiveDefinite &)
      {
        // u grows, so no step can be that long, and nothing damps the errors.
        error.add(history.storage.weight,
                  algebraic_error(stage, settings, history.residual_integral));
      }
    return {std::move(error), sum};
  }
} // namespace excmg
