#include <excmg/method/time/time_error.h>

#include <algorithm>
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

    /// A run in which each step was divided alike.
    struct Repetition
    {
      /// At the end.
      Vector u;

      /// For each time of reading, by functional.
      std::vector<std::vector<double>> values;
    };

    /// Where to repeat a run, and into how many parts to divide its steps at
    /// most.
    struct RepetitionPlan
    {
      unsigned int level;
      unsigned int most_parts;
    };

    RepetitionPlan plan_repetitions(const TimeLevels &shared,
                                    const Stage      &finest,
                                    const Course     &course)
    {
      const auto n_steps = static_cast<double>(course.times.size() +
                                               shared.data.switches().size() +
                                               shared.data.kinks().size());
      if (finest.level.space()->n_nodes * n_steps <= small_work)
        return {finest.number, 4};
      if (finest.n_levels_below() < 2)
        return {finest.number, 2};
      if (course.increment_change <= resolved_change)
        return {finest.number - 2, 4};
      return {finest.number - 1, 2};
    }

    /// A step is taken in parts between the switches of the data. So each of
    /// those is divided, or the last part before an end could stay as it is.
    void take_divided_step(TimeStepper       &stepper,
                           const DataHistory &data,
                           const double       end,
                           const unsigned int n_parts)
    {
      const std::vector<double> &switches = data.switches();
      for (auto next =
             std::upper_bound(switches.begin(), switches.end(), stepper.time());
           next != switches.end() && *next < end - data.slack; ++next)
        if (*next > stepper.time() +
                      TimeSettings::fewest_distinct_times * data.slack &&
            *next < end - TimeSettings::fewest_distinct_times * data.slack)
          stepper.advance_to(*next, n_parts);
      stepper.advance_to(end, n_parts);
    }

    std::optional<Repetition> repeat(TimeLevels           &shared,
                                     const Course         &course,
                                     const RepetitionPlan &plan,
                                     const unsigned int    n_parts)
    {
      TimeStepper stepper(shared, plan.level);
      Repetition  result;
      for (std::size_t n = 1; n <= course.times.size(); ++n)
        {
          const double t = course.times[n - 1];
          for (const double kink : shared.data.kinks_inside(stepper.time(), t))
            take_divided_step(stepper, shared.data, kink, n_parts);
          take_divided_step(stepper, shared.data, t, n_parts);
          if (stepper.has_failed() || shared.observer.is_stopped())
            return std::nullopt;
          if (std::binary_search(course.readings.begin(), course.readings.end(),
                                 n))
            result.values.push_back(values_of(
              shared.functionals, stepper.stages.back(), shared.instant.now()));

          // The repetitions cost 1, 2 and 4 runs.
          shared.observer.stepped_on_trial(
            "checking steps", (n_parts * (1 + t / course.times.back()) - 1) /
                                (2 * plan.most_parts - 1));
        }
      result.u = stepper.solution().copy();
      return result;
    }

    std::optional<TimeError> measure(TimeLevels           &shared,
                                     const Course         &course,
                                     const RepetitionPlan &plan,
                                     const unsigned int    finest)
    {
      std::vector<Repetition> repetitions;
      for (unsigned int n_parts = 1; n_parts <= plan.most_parts; n_parts *= 2)
        if (std::optional<Repetition> repetition =
              repeat(shared, course, plan, n_parts))
          repetitions.push_back(std::move(*repetition));
        else
          return std::nullopt;

      // Each halving changes the result by 2^-order of the change before. So
      // the error is what the earlier halvings showed, and this multiple of
      // what the last did.
      const double all_later =
        1 / (1 - std::exp2(-1. * shared.settings.order()));
      const Repetition &first  = repetitions.front();
      const Repetition &before = repetitions[repetitions.size() - 2];
      TimeError         error{{}, plan.level, std::move(repetitions.back().u)};
      error.correction.assign([all_later, u = error.correction.data(),
                               u_before = before.u.data(),
                               u_first  = first.u.data()](const long i) {
        return u_before[i] - u_first[i] + all_later * (u[i] - u_before[i]);
      });

      for (std::size_t r = 0; r < course.readings.size(); ++r)
        {
          std::vector<StepError> &errors = error.of_quantities.emplace_back();
          for (std::size_t f = 0; f < shared.functionals.size(); ++f)
            {
              std::vector<double> values(repetitions.size());
              for (std::size_t n = 0; n < values.size(); ++n)
                values[n] = repetitions[n].values[r][f];
              errors.push_back(step_error(values, shared.settings.order(),
                                          plan.level < finest));
            }
        }
      return error;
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

  std::optional<TimeError> measure_time_error(TimeLevels        &shared,
                                              const TimeStepper &run,
                                              const Course      &course)
  {
    const Stage             &finest = run.stages.back();
    const RepetitionPlan     plan   = plan_repetitions(shared, finest, course);
    std::optional<TimeError> error =
      measure(shared, course, plan, finest.number);

    // With shorter steps, a coarser level may have no solution.
    if (!error && plan.level < finest.number && !shared.observer.is_stopped())
      return measure(shared, course, {finest.number, 2}, finest.number);
    return error;
  }
} // namespace excmg
