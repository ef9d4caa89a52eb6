#include <excmg/method/linear/algebraic_error.h>
#include <excmg/method/time/time_error.h>

#include <cmath>

namespace excmg
{
  namespace
  {
    /// A run of so many nodes times steps takes a fraction of a second.
    constexpr double small_work = 300000;

    /// A level resolves the solution if the next changes its increment by no
    /// more than this share.
    constexpr double resolved_change = 0.1;

    /// The end of a run in which each step was divided alike.
    struct Repetition
    {
      Vector              u;
      std::vector<double> values;
    };

    /// Where to repeat a run, and into how many parts to divide its steps at
    /// most.
    struct RepetitionPlan
    {
      unsigned int level;
      unsigned int most_parts;
    };

    RepetitionPlan plan_repetitions(const TimeLevels  &shared,
                                    const TimeStepper &run,
                                    const std::size_t  n_steps)
    {
      const unsigned int finest = run.stages.back().number;
      if (shared.problem.domain.n_nodes(finest) *
            static_cast<double>(n_steps) <=
          small_work)
        return {finest, 4};
      if (finest < 2)
        return {finest, 2};
      if (run.increment_change(finest - 1) <= resolved_change)
        return {finest - 2, 4};
      return {finest - 1, 2};
    }

    std::optional<Repetition> repeat(TimeLevels                &shared,
                                     const std::vector<double> &times,
                                     const RepetitionPlan      &plan,
                                     const unsigned int         n_parts)
    {
      TimeStepper stepper(shared, plan.level);
      for (const double t : times)
        {
          stepper.advance_to(t, n_parts);
          if (stepper.has_failed() || shared.observer.is_stopped())
            return std::nullopt;

          // The repetitions cost 1, 2 and 4 runs.
          shared.observer.stepped_on_trial(
            "checking steps",
            (n_parts * (1 + t / times.back()) - 1) / (2 * plan.most_parts - 1));
        }
      return Repetition{stepper.solution().copy(),
                        values_of(shared.functionals, stepper.stages.back(),
                                  shared.instant.now().equation)};
    }
  } // namespace

  Vector TimeError::on_level(const TimeLevels  &shared,
                             const unsigned int other) const
  {
    Vector result = correction.copy();
    for (unsigned int l = level; l > other; --l)
      result = shared.levels[l].level.inject(result);
    for (unsigned int l = level + 1; l <= other; ++l)
      result =
        shared.levels[l].level.interpolate(result, Interpolation::linear);
    return result;
  }

  std::optional<TimeError> measure_time_error(TimeLevels                &shared,
                                              const TimeStepper         &run,
                                              const std::vector<double> &times)
  {
    const RepetitionPlan    plan = plan_repetitions(shared, run, times.size());
    std::vector<Repetition> repetitions;
    for (unsigned int n_parts = 1; n_parts <= plan.most_parts; n_parts *= 2)
      if (std::optional<Repetition> repetition =
            repeat(shared, times, plan, n_parts))
        repetitions.push_back(std::move(*repetition));
      else
        return std::nullopt;

    // Each halving changes the result by 2^-order of the change before. So the
    // error is what the earlier halvings showed, and this multiple of what the
    // last did.
    const double all_later = 1 / (1 - std::exp2(-1. * shared.settings.order()));
    const Repetition &first  = repetitions.front();
    const Repetition &before = repetitions[repetitions.size() - 2];
    Repetition       &last   = repetitions.back();

    TimeError error{{}, plan.level, std::move(last.u)};
    error.correction.assign([all_later, u = error.correction.data(),
                             u_before = before.u.data(),
                             u_first  = first.u.data()](const long i) {
      return u_before[i] - u_first[i] + all_later * (u[i] - u_before[i]);
    });
    for (std::size_t f = 0; f < first.values.size(); ++f)
      {
        // The part that is extrapolated counts twice in the bar.
        const double seen = before.values[f] - first.values[f];
        const double extrapolated =
          all_later * (last.values[f] - before.values[f]);
        error.of_quantities.push_back(
          {seen + extrapolated, std::abs(seen) + 2 * std::abs(extrapolated)});
      }
    return error;
  }

  const SystemMatrix &IterationError::long_step_matrix(const Stage &stage)
  {
    return long_step_matrices
      .try_emplace(stage.number, stage.level, now.equation.linearized(),
                   &stage.u, 1 / run.time())
      .first->second;
  }

  // The residuals of all steps act like a source. One step of backward Euler
  // that is as long as the run tells what their mean has added up to.
  Vector IterationError::on_level(const unsigned int level)
  {
    const Stage                &stage   = run.stages.at(level);
    const TimeStepper::History &history = run.histories.at(level);
    Vector error = algebraic_error(stage, now.solver, history.outcome.residual);
    try
      {
        error.add(
          1 / run.time(),
          algebraic_error(stage, now.solver, history.residual_integral,
                          [&](const Stage &solved) -> const SystemMatrix & {
                            return long_step_matrix(solved);
                          }));
      }
    catch (const NotPositiveDefinite &)
      {
        // u grows, so no step can be that long, and nothing damps the errors.
        error.add(
          history.storage.weight,
          algebraic_error(stage, now.solver, history.residual_integral));
      }
    return error;
  }
} // namespace excmg
