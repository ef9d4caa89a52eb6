#include <excmg/base/archive.h>
#include <excmg/method/time/snapshots.h>

#include <algorithm>

namespace excmg
{
  Snapshots::Snapshots(const TimeLevels          &shared,
                       const std::vector<double> &times)
    : shared(shared)
    , due(times.size() + 1)
  {
    const TimeSettings &settings  = shared.settings;
    const bool          is_listed = !settings.output_times.empty();
    std::vector<double> wanted    = settings.output_times;
    for (int n = 1; n <= TimeSettings::n_default_intervals && !is_listed; ++n)
      wanted.push_back(n < TimeSettings::n_default_intervals ?
                         settings.end * n / TimeSettings::n_default_intervals :
                         settings.end);

    for (const double t : wanted)
      if (const std::size_t n =
            std::lower_bound(times.begin(), times.end(), t) - times.begin();
          n < times.size())
        due[t - (n > 0 ? times[n - 1] : 0) < times[n] - t ? n : n + 1] = true;
    frames         = due;
    frames.back()  = true;
    frames.front() = frames.front() || !is_listed;
    due.front()    = due.front() && is_listed;
  }

  void Snapshots::take(TimeStepper                 &run,
                       IterationError              &iteration_error,
                       const std::array<double, 2> &range)
  {
    Taken &snapshot = taken.emplace_back(
      Taken{run.time(), Quantities(shared.functionals), {range[0], range[1]}});
    for (unsigned int l = run.stages.back().first_level();
         l < run.stages.size() && !shared.functionals.empty(); ++l)
      if (run.time() == 0)
        {
          SolvedLevel level(run.stages[l], shared.instant.now());
          snapshot.quantities.read_values(level, "no step has been taken");
        }
      else
        {
          SolvedLevel level(run.stages[l], shared.instant.now(),
                            iteration_error.on_level(l, run.residual(l)));
          snapshot.quantities.read(level);
          snapshot.scales.largest_flow = level.balance().largest;
        }
  }

  void Snapshots::exchange(Archive &archive)
  {
    taken.resize(archive.count(taken.size()),
                 {0, Quantities(shared.functionals), {}});
    for (auto &[time, quantities, scales] : taken)
      archive(time, quantities, scales.minimum, scales.maximum,
              scales.largest_flow);
  }

  void Snapshots::store_in(Results                        &results,
                           const bool                      has_ended,
                           const ErrorBudget              &budget,
                           const std::optional<TimeError> &time_error)
  {
    std::size_t reading = 0;
    for (auto &[time, quantities, scales] : taken)
      {
        if (time > 0 && !shared.functionals.empty())
          quantities.extrapolate(budget, scales,
                                 time_error ?
                                   time_error->of_quantities.at(reading++) :
                                   std::vector<StepError>());
        quantities.store_in(
          results.snapshots.emplace_back(Snapshot{time, {}, {}}));
      }

    if (!has_ended || !due.back())
      return;
    Snapshot &last = results.snapshots.emplace_back(
      Snapshot{results.time.value_or(0), {}, {}});
    for (const QuantityKind *kind : quantity_kinds)
      last.*kind->in_snapshot = results.*kind->in_results;
  }
} // namespace excmg
