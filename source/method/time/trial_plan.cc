#include <excmg/base/machine/interrupt.h>
#include <excmg/formula/calculus.h>
#include <excmg/formula/evaluator.h>
#include <excmg/method/time/stepping/time_stepper.h>
#include <excmg/method/time/trial_plan.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace excmg
{
  namespace
  {
    /// A run has at least ten steps, to fill its ten frames. The first is tried
    /// at a tenth of that length.
    constexpr double fewest_steps      = 10;
    constexpr double first_steps_guess = 100;

    /// The data may leave a straight line by this share of its range in a step.
    constexpr double most_bend = 0.1;

    /// A range below this share of u would measure errors against round-off.
    constexpr double least_range = 1e-4;

    /// The usual controller: aim a little below the allowed error, and change a
    /// step by no more than these factors at once.
    constexpr double safety          = 0.85;
    constexpr double largest_cut     = 0.1;
    constexpr double largest_stretch = 2.5;

    /// A new length costs a new matrix, so it must gain this much.
    constexpr double least_stretch = 1.3;

    /// The last so many steps before a stop are made equal, which leaves no
    /// sliver.
    constexpr double n_equalized_steps = 4;

    /// Lengths and counts that differ by these shares are equal but for
    /// round-off.
    constexpr double length_margin = 1.001;
    constexpr double count_margin  = 1e-6;

    /// The longest share of the time since a switch that its start-up step may
    /// have. Its error fades as the square of that share, from about a tenth of
    /// the range.
    double start_up_share(const double tolerance)
    {
      constexpr double longest = 0.1;
      return std::min(3 * std::sqrt(tolerance), longest);
    }

    /// The output times and the end, with the times at which probes were
    /// observed.
    std::vector<double> stops_and_observations(const TimeLevels &shared)
    {
      // Between so many steps, a straight line misses next to nothing.
      constexpr double          most_steps = 2000;
      const double              gap        = shared.settings.end / most_steps;
      const std::vector<double> asked      = shared.settings.stops();
      std::set<double>          stops(asked.begin(), asked.end());
      for (const Probe &probe : shared.problem.probes)
        for (const auto &[t, value] : probe.observed)
          // Early times may be spaced logarithmically, as in a pumping test.
          if (const double near = std::min(gap, t / 20);
              t > gap / most_steps && *stops.lower_bound(t - near) > t + near)
            stops.insert(t);
      return {stops.begin(), stops.end()};
    }

    /// Those, and the switches and kinks of the data between them.
    std::vector<double> stops_and_switches(const TimeLevels &shared)
    {
      const std::vector<double> asked    = stops_and_observations(shared);
      const double              slack    = shared.data.slack;
      std::vector<double>       all      = asked;
      double                    previous = 0;
      for (const double t : shared.data.switches())
        if (t > previous + slack &&
            *std::lower_bound(asked.begin(), asked.end(), t - slack) >
              t + slack)
          {
            all.push_back(t);
            previous = t;
          }
      std::sort(all.begin(), all.end());
      for (std::size_t i = 0, n = all.size(); i < n; ++i)
        for (const double kink :
             shared.data.kinks_inside(i > 0 ? all[i - 1] : 0, all[i]))
          all.push_back(kink);
      std::sort(all.begin(), all.end());
      return all;
    }

    double narrowest_melting_range(const Problem &problem)
    {
      double narrowest = INFINITY;
      if (const std::optional<Melting> &melting = problem.equation.melting)
        for (unsigned int m = 0; m < problem.domain.n_materials(); ++m)
          if (!substitute(melting->latent_heat.formula, variable::material, m)
                 .is(0))
            narrowest =
              std::min(narrowest, evaluate(melting->end - melting->start,
                                           variable::material, m));
      return narrowest;
    }

    class Planner
    {
    public:
      Planner(TimeLevels &shared, const StepAllowance &allowance)
        : shared(shared)
        , allowance(allowance)
        , order(shared.settings.order())
        , tiniest_step(TimeSettings::fewest_distinct_times * shared.data.slack)
        , narrowest_range(narrowest_melting_range(shared.problem))
        , accepted(shared, shared.planning_level)
        , whole(shared, shared.planning_level)
        , halves(shared, shared.planning_level)
        , always_halves(shared, shared.planning_level)
        , next_length(shared.settings.end / first_steps_guess)
      {
      }

      TrialPlan run();

    private:
      double shortest_step(double stop) const;
      double next_end(double stop, double shortest) const;
      double try_step(double end);
      bool   take_step(double stop, double shortest);
      void   note_range();
      double error_against(const TimeStepper &finer) const;

      TimeLevels         &shared;
      const StepAllowance allowance;
      const double        order;
      const double        tiniest_step;
      const double        narrowest_range;

      /// The plan so far; the next step from there, whole and in halves; and
      /// the plan with all its steps halved.
      TimeStepper accepted;
      TimeStepper whole;
      TimeStepper halves;
      TimeStepper always_halves;

      TrialPlan plan;
      double    next_length;
      double    least    = INFINITY;
      double    greatest = -least;
    };

    /// Zero, except for a start-up step.
    double Planner::shortest_step(const double stop) const
    {
      const std::vector<double> &switches = shared.data.switches();
      const double               t        = accepted.time();
      const auto near = std::lower_bound(switches.begin(), switches.end(),
                                         t - shared.data.slack);
      if (t > 0 && (near == switches.end() || *near > t + shared.data.slack))
        return 0;
      return std::min(allowance.start_up_step,
                      start_up_share(shared.settings.tolerance) * (stop - t));
    }

    double Planner::next_end(const double stop, const double shortest) const
    {
      const double t = accepted.time();
      double       tau =
        std::clamp(next_length, shortest,
                   std::max(shortest, shared.settings.end / fewest_steps));
      while (tau > tiniest_step &&
             shared.data.bend(t, std::min(t + tau, stop)).share > most_bend)
        tau /= 2;

      const double n_left = std::ceil((stop - t) / tau - count_margin);
      return n_left <= 1                 ? stop :
             n_left <= n_equalized_steps ? t + (stop - t) / n_left :
                                           t + tau;
    }

    /// Richardson's estimate of the error of the whole steps.
    double Planner::error_against(const TimeStepper &finer) const
    {
      if (whole.has_failed() || finer.has_failed())
        return INFINITY;

      // A melting range that was widened to the mesh changes from step to step,
      // however short, and u with it. That is the mesh's error.
      constexpr double share_of_widening = 0.25;
      const double     of_mesh =
        share_of_widening *
        std::max(Equation::melting_share * whole.stages.back().ramp_width -
                   narrowest_range,
                 0.);
      return std::max(
               distance(whole.solution(), finer.solution()).max - of_mesh, 0.) /
             (1 - std::exp2(-order));
    }

    void Planner::note_range()
    {
      const auto [low, high] =
        value_range(whole.stages.back().level, whole.solution());
      least    = std::min(least, low);
      greatest = std::max(greatest, high);
      plan.range =
        std::max(greatest - least, least_range * std::max(greatest, -least));
    }

    /// The local error of a step, over what is allowed.
    double Planner::try_step(const double end)
    {
      whole.copy_from(accepted);
      halves.copy_from(accepted);
      whole.advance_to(end);
      halves.advance_to(end, 2);
      const double range =
        std::max({allowance.range, plan.range,
                  least_range * norms(whole.solution()).max});
      return relative(error_against(halves), allowance.local_error * range);
    }

    /// False if no step is short enough.
    bool Planner::take_step(const double stop, double shortest)
    {
      for (;;)
        {
          const double end = next_end(stop, std::max(shortest, tiniest_step));
          const double tau = end - accepted.time();
          const double excess = try_step(end);
          const double factor =
            std::isnan(excess) ?
              largest_cut :
              std::clamp(safety * std::pow(excess, -1 / (order + 1)),
                         largest_cut, largest_stretch);
          next_length =
            excess <= 1 && factor < least_stretch ? tau : tau * factor;

          // Not even a start-up step is forced through if it has no solution.
          if (!std::isfinite(excess))
            shortest = 0;
          if (excess <= 1 || tau <= length_margin * shortest)
            {
              if (excess > 1)
                plan.longest_forced_step =
                  std::max(plan.longest_forced_step, tau);
              accepted.copy_from(whole);
              return true;
            }
          if (tau <= length_margin * tiniest_step)
            return false;
        }
    }

    TrialPlan Planner::run()
    {
      // The global error counts at the stops, and once a start-up step has
      // faded.
      double faded = 0;
      note_range();
      for (const double stop : stops_and_switches(shared))
        while (accepted.time() < stop)
          {
            if (shared.observer.is_stopped())
              throw Interrupted();
            const double t        = accepted.time();
            const double shortest = shortest_step(stop);
            faded                 = std::max(
                              faded, t + shortest / start_up_share(shared.settings.tolerance));
            if (plan.times.size() == TimeSettings::most_steps ||
                !take_step(stop, shortest))
              {
                plan.shortfall =
                  fmt::format("The run ends at t = {:g}, after {} steps, since "
                              "none is short enough to go on. The solution may "
                              "blow up there. If not, raise Time/Tolerance.",
                              t, plan.times.size());
                return plan;
              }

            const double end = plan.times.emplace_back(accepted.time());
            shared.observer.stepped_on_trial("choosing steps",
                                             end / shared.settings.end);
            note_range();
            if (std::max(greatest, -least) > TimeSettings::largest_u)
              {
                plan.shortfall =
                  fmt::format("At t = {:g}, {}.", end, overflow_shortfall());
                return plan;
              }
            always_halves.advance_to(end, 2);
            if (end >= faded || end == stop)
              plan.global_error =
                std::max(plan.global_error, error_against(always_halves));
          }
      return plan;
    }
  } // namespace

  TrialPlan try_plan(TimeLevels &shared, const StepAllowance &allowance)
  {
    return Planner(shared, allowance).run();
  }
} // namespace excmg
