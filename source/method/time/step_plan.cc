#include <excmg/base/interrupt.h>
#include <excmg/method/assessment/flows.h>
#include <excmg/method/time/step_plan.h>
#include <excmg/method/time/time_stepper.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// The data may leave a straight line by this share of its range in a step.
    constexpr double most_bend = 0.1;

    /// What one choice of all steps may do.
    struct Allowance
    {
      /// The error of a step, as a share of the range of u.
      double local_error;
      /// That range, as far as it is known beforehand.
      double range;
      /// The step after a switch is not cut below this.
      double opening;
    };

    /// One choice of all steps.
    class Round
    {
    public:
      Round(TimeLevels &shared, const Allowance &allowance)
        : shared(shared)
        , allowance(allowance)
        , order(shared.settings.order())
        , accepted(shared, shared.cheap_level())
        , whole(shared, shared.cheap_level())
        , halves(shared, shared.cheap_level())
        , always_halves(shared, shared.cheap_level())
        , length(shared.settings.end / 100)
      {
      }

      StepPlan run();

      /// Of u, but well above its round-off.
      double range() const
      {
        return std::max(greatest - least, 1e-4 * std::max(greatest, -least));
      }

      /// The largest error that all steps together have caused.
      double error = 0;

      /// The longest opening that erred by more than a step may.
      double longest_forced = 0;

    private:
      std::vector<double> stops() const;
      double              next_end(double stop, double shortest) const;
      double              error_against(const TimeStepper &finer) const;
      bool                take_step(double stop, double shortest);
      void                note_range();

      TimeLevels     &shared;
      const Allowance allowance;
      const double    order;
      TimeStepper     accepted;
      TimeStepper     whole;
      TimeStepper     halves;
      TimeStepper     always_halves;

      double length;
      double least    = INFINITY;
      double greatest = -least;
    };

    std::vector<double> Round::stops() const
    {
      const std::vector<double> asked    = shared.settings.stops();
      std::vector<double>       all      = asked;
      double                    previous = 0;
      for (const double t : shared.data.switches())
        if (const auto near = std::lower_bound(asked.begin(), asked.end(),
                                               t - shared.data.slack);
            t > previous + shared.data.slack && *near > t + shared.data.slack)
          all.push_back(previous = t);
      std::sort(all.begin(), all.end());
      return all;
    }

    double Round::next_end(const double stop, const double shortest) const
    {
      const double t   = accepted.time();
      double       tau = std::clamp(length, shortest,
                                    std::max(shortest, shared.settings.end / 10));
      while (tau > 16 * shared.data.slack &&
             shared.data.bend(t, std::min(t + tau, stop)).share > most_bend)
        tau /= 2;

      // The last few before a stop are made equal.
      const double n_left = std::ceil((stop - t) / tau - 1e-6);
      return n_left <= 1 ? stop :
             n_left <= 4 ? t + (stop - t) / n_left :
                           t + tau;
    }

    double Round::error_against(const TimeStepper &finer) const
    {
      if (whole.has_failed() || finer.has_failed())
        return INFINITY;
      return distance(whole.solution(), finer.solution()).max /
             (1 - std::exp2(-order));
    }

    void Round::note_range()
    {
      const auto [low, high] =
        value_range(whole.stages.back().level, whole.solution());
      least    = std::min(least, low);
      greatest = std::max(greatest, high);
    }

    /// False if no step is short enough.
    bool Round::take_step(const double stop, double shortest)
    {
      const double tiny = 16 * shared.data.slack;
      for (;;)
        {
          const double end = next_end(stop, std::max(shortest, tiny));
          const double tau = end - accepted.time();
          whole.copy_from(accepted);
          halves.copy_from(accepted);
          whole.advance_to(end);
          halves.advance_to(end, 2);

          const double scale = std::max(
            {allowance.range, range(), norms(whole.solution()).max * 1e-4});
          const double excess =
            relative(error_against(halves), allowance.local_error * scale);
          const double factor =
            std::isnan(excess) ?
              0.1 :
              std::clamp(0.85 * std::pow(excess, -1 / (order + 1)), 0.1, 2.5);
          if (!std::isfinite(excess))
            shortest = 0;
          if (excess <= 1 || tau <= 1.001 * shortest)
            {
              // A new length costs a new matrix, so it must gain something.
              length = excess <= 1 && factor < 1.3 ? tau : tau * factor;
              if (excess > 1)
                longest_forced = std::max(longest_forced, tau);
              accepted.copy_from(whole);
              return true;
            }
          if (tau <= 1.001 * tiny)
            return false;
          length = tau * factor;
        }
    }

    StepPlan Round::run()
    {
      // The error of an opening fades as the square of its share of the time.
      const double opening_share =
        std::min(3 * std::sqrt(shared.settings.tolerance), 0.1);
      const std::vector<double> &switches = shared.data.switches();
      StepPlan                   plan;
      double                     settled = 0;
      note_range();
      for (const double stop : stops())
        while (accepted.time() < stop)
          {
            const double t  = accepted.time();
            const auto near = std::lower_bound(switches.begin(), switches.end(),
                                               t - shared.data.slack);
            const bool opens = t == 0 || (near != switches.end() &&
                                          *near <= t + shared.data.slack);
            const double shortest =
              opens ? std::min(allowance.opening, opening_share * (stop - t)) :
                      0;
            settled = std::max(settled, t + shortest / opening_share);

            if (shared.observer.is_stopped())
              throw Interrupted();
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
            plan.times.push_back(accepted.time());
            shared.observer.stepped_on_trial(
              "choosing steps", accepted.time() / shared.settings.end);

            note_range();
            always_halves.advance_to(accepted.time(), 2);
            if (accepted.time() >= settled || accepted.time() == stop)
              error = std::max(error, error_against(always_halves));
          }
      return plan;
    }

    bool feeds_itself(TimeLevels &shared)
    {
      const Equation &equation = shared.problem.equation;
      const Level    &level    = shared.levels[shared.cheap_level()].level;
      const Field     reaction =
        at_time(equation.reaction, 0.618 * shared.settings.end);
      return equation.source.formula.depends_on(variable::u) ||
             value_range(level, level.integrate(reaction, nullptr)).first < 0;
    }
  } // namespace

  StepPlan plan_steps(TimeLevels &shared)
  {
    const double tolerance = shared.settings.tolerance;
    const double order     = shared.settings.order();

    // A quarter of the opening keeps the finest matrix from overshooting.
    const double opening = 4 * shared.problem.domain.dim() /
                           shared.rates(shared.levels.back().number).second;

    // Errors count against the whole range of u, also while u is still at rest.
    // A survey that accepts any step finds it roughly. Then a loose round
    // tells how errors add up.
    Round      survey(shared, {INFINITY, 0, opening});
    Allowance  allowance            = {std::max(tolerance, 1e-3),
                           survey.run().shortfall.empty() ? survey.range() : 0,
                                       opening};
    const bool may_grow             = feeds_itself(shared);
    double     previous_excess      = INFINITY;
    double     previous_local_error = 0;
    if (may_grow)
      allowance.opening =
        std::min(opening, tolerance * shared.settings.end / 10);
    constexpr unsigned int most_rounds = 10;
    for (unsigned int n = 1;; ++n)
      {
        Round        round(shared, allowance);
        StepPlan     plan   = round.run();
        const double excess = relative(round.error, tolerance * round.range());
        if (excess <= 1 || !plan.shortfall.empty())
          return plan;
        if (n == most_rounds)
          {
            plan.shortfall = fmt::format(
              "The time steps err by {:.1e} of the range of u, which is above "
              "Time/Tolerance. Raise that, or set Time/Step.",
              excess * tolerance);
            return plan;
          }

        // Where u feeds its own growth, errors grow with it. So early ones must
        // count against the range that it has then.
        const double shortening = std::pow(
          std::clamp(0.6 / excess, may_grow ? 0.1 : 1e-3, 0.5), 1 / order);

        // If shorter steps did not help, the openings are to blame.
        const bool was_in_vain =
          excess > previous_excess / 2 && round.longest_forced > 0;
        previous_excess = was_in_vain ? INFINITY : excess;
        if (was_in_vain)
          allowance = {previous_local_error, 0,
                       round.longest_forced * std::min(shortening, 0.5) / 2};
        else if (previous_local_error = allowance.local_error;
                 allowance.range < 3 * round.range())
          allowance.local_error *= std::pow(shortening, order + 1);
        allowance.range = round.range() * (may_grow ? std::pow(1e-7, n) : 1);
      }
  }
} // namespace excmg
