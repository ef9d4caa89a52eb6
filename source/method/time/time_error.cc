#include <excmg/method/assessment/flows.h>
#include <excmg/method/time/time_error.h>
#include <excmg/method/time/time_stepper.h>

#include <cmath>

namespace excmg
{
  namespace
  {
    struct Trial
    {
      Vector              u;
      std::vector<double> probes;
      std::vector<double> inflows;
    };

    std::vector<TimeError::Bar> bars(const std::vector<Trial> &trials,
                                     std::vector<double> Trial::*kind,
                                     const double                sum_of_changes)
    {
      std::vector<TimeError::Bar> result;
      for (std::size_t i = 0; i < (trials[0].*kind).size(); ++i)
        {
          const auto value = [&](const std::size_t trial) {
            return (trials[trial].*kind)[i];
          };
          const std::size_t n       = trials.size();
          const double      earlier = value(n - 2) - value(0);
          const double rest = sum_of_changes * (value(n - 1) - value(n - 2));
          result.push_back(
            {earlier + rest, std::abs(earlier) + 2 * std::abs(rest)});
        }
      return result;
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
                                              const std::vector<double> &times,
                                              const double               move)
  {
    constexpr double   small_work    = 300000;
    constexpr double   resolved_move = 0.1;
    const unsigned int finest        = shared.levels.back().number;
    const bool         is_small      = shared.problem.domain.n_nodes(finest) *
                            static_cast<double>(times.size()) <=
                          small_work;
    const unsigned int depth = is_small || finest < 2 ? 0 :
                               move <= resolved_move  ? 2 :
                                                        1;

    std::vector<unsigned int> divisions = {1, 2};
    if (is_small || depth == 2)
      divisions.push_back(4);

    std::vector<Trial> trials;
    for (const unsigned int n_parts : divisions)
      {
        TimeStepper stepper(shared, finest - depth);
        for (const double t : times)
          {
            stepper.advance_to(t, n_parts);
            if (stepper.has_failed() || shared.observer.is_stopped())
              return std::nullopt;
            shared.observer.stepped_on_trial(
              "checking steps", (n_parts * (1 + t / times.back()) - 1) /
                                  (2 * divisions.back() - 1));
          }
        const Stage &stage = stepper.stages.back();
        trials.push_back({stage.u.copy(), probe_values(stage, shared.problem),
                          inflow_values(stage, shared.instant.now())});
      }

    // Each halving changes the result by 2^-order of the change before.
    const double sum_of_changes =
      1 / (1 - std::exp2(-1. * shared.settings.order()));
    TimeError error{bars(trials, &Trial::probes, sum_of_changes),
                    bars(trials, &Trial::inflows, sum_of_changes),
                    finest - depth, std::move(trials.back().u)};
    error.correction.assign([sum_of_changes, last = error.correction.data(),
                             before = trials[trials.size() - 2].u.data(),
                             u      = trials[0].u.data()](const long i) {
      return before[i] - u[i] + sum_of_changes * (last[i] - before[i]);
    });
    return error;
  }
} // namespace excmg
