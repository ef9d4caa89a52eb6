#include <excmg/method/linear/level_solver.h>
#include <excmg/method/time/step_plan.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// The first plan is no tighter than this, since it is cheap and tells how
    /// local errors add up.
    constexpr double first_local_error = 1e-3;

    /// Each plan aims at a lower global error than the last, by a factor within
    /// these limits. Where u grows, a large error says little of the next
    /// plan's.
    constexpr double aim                     = 0.6;
    constexpr double mildest_cut             = 0.5;
    constexpr double deepest_cut             = 1e-3;
    constexpr double deepest_cut_with_growth = 0.1;

    /// Most runs take two or three plans. Ten end the search for one that
    /// cannot be.
    constexpr unsigned int most_plans = 10;

    /// A plan that was tried and erred too much.
    struct Rejection
    {
      StepAllowance allowance;

      /// Its global error over the tolerance.
      double excess;
      bool   had_forced_steps;
    };

    /// Whether u may feed its own growth, by a source that depends on it or by
    /// a negative reaction.
    bool may_grow(const TimeLevels &shared)
    {
      // The golden section of the run is a time at which no round period has a
      // zero.
      constexpr double golden_section = 0.618;
      const Equation  &equation       = shared.problem.equation;
      const Level     &level = shared.levels[shared.cheap_level()].level;
      const Field      reaction =
        at_time(equation.reaction, golden_section * shared.settings.end);
      return equation.source.formula.depends_on(variable::u) ||
             reaction.formula.depends_on(variable::u) ||
             value_range(level, level.integrate(reaction, nullptr)).first < 0;
    }

    /// Very short steps overshoot next to a front, so each of the four parts of
    /// a start-up step lets diffusion cross a finest cell.
    double shortest_start_up_step(const TimeLevels &shared)
    {
      return 4 * shared.problem.domain.dim() /
             shared.rates(shared.levels.back().level.number).fastest;
    }

    /// Errors count against the whole range of u, also while u is still at
    /// rest. A plan that accepts any step finds that roughly.
    double rough_range(TimeLevels &shared)
    {
      const TrialPlan survey =
        try_plan(shared, {INFINITY, 0, shortest_start_up_step(shared)});
      return survey.shortfall.empty() ? survey.range : 0;
    }

    /// Makes the allowance for each plan from what the plans before it showed.
    class Tightening
    {
    public:
      explicit Tightening(TimeLevels &shared)
        : allowance{std::max(shared.settings.tolerance, first_local_error),
                    rough_range(shared), shortest_start_up_step(shared)}
        , order(shared.settings.order())
        , grows(may_grow(shared))
      {
        // The error of a start-up step then grows too, where it would else
        // fade.
        if (grows)
          allowance.start_up_step =
            std::min(allowance.start_up_step,
                     shared.settings.tolerance * shared.settings.end / 10);
      }

      StepAllowance allowance;

      /// @p excess is the plan's global error over the tolerance.
      void reject(const TrialPlan &plan, const double excess)
      {
        const double shortening =
          std::pow(std::clamp(aim / excess,
                              grows ? deepest_cut_with_growth : deepest_cut,
                              mildest_cut),
                   1 / order);

        // If shorter steps did not even halve the error, start-up steps cause
        // it.
        if (previous && previous->had_forced_steps &&
            excess > previous->excess / 2 && plan.longest_forced_step > 0)
          shorten_start_up_steps(plan, shortening);
        else
          shorten_all_steps(plan, excess, shortening);

        // Where u grows, errors grow with it, so early ones must count against
        // the range that it has then. Each plan looks seven powers of ten
        // further back.
        constexpr double look_back = 1e-7;
        ++n_rejected;
        allowance.range =
          plan.range * (grows ? std::pow(look_back, n_rejected) : 1);
      }

    private:
      void shorten_start_up_steps(const TrialPlan &plan,
                                  const double     shortening)
      {
        // The shorter steps are taken back only once, so that the plans cannot
        // go round in circles.
        if (!std::exchange(has_gone_back, true))
          allowance.local_error = previous->allowance.local_error;
        allowance.start_up_step =
          plan.longest_forced_step * std::min(shortening, mildest_cut) / 2;
        previous.reset();
      }

      void shorten_all_steps(const TrialPlan &plan,
                             const double     excess,
                             const double     shortening)
      {
        previous = {allowance, excess, plan.longest_forced_step > 0};

        // If the range was taken far too large, to correct it shortens them
        // enough.
        constexpr double far_too_large = 3;
        if (allowance.range < far_too_large * plan.range)
          allowance.local_error *= std::pow(shortening, order + 1);
      }

      const double             order;
      const bool               grows;
      std::optional<Rejection> previous;
      unsigned int             n_rejected    = 0;
      bool                     has_gone_back = false;
    };

    StepPlan plan_on_one_level(TimeLevels &shared)
    {
      const double tolerance = shared.settings.tolerance;
      Tightening   tightening(shared);
      for (unsigned int n_plans = 1;; ++n_plans)
        {
          const TrialPlan plan = try_plan(shared, tightening.allowance);
          const double    excess =
            relative(plan.global_error, tolerance * plan.range);
          if (excess <= 1 || !plan.shortfall.empty())
            return {plan.times, plan.shortfall};
          if (n_plans == most_plans)
            return {plan.times,
                    fmt::format("The time steps err by {:.1e} of the range of "
                                "u, which is above "
                                "Time/Tolerance. Raise that, or set Time/Step.",
                                excess * tolerance)};
          tightening.reject(plan, excess);
        }
    }

    double end_of(const StepPlan &plan)
    {
      return plan.times.empty() ? 0 : plan.times.back();
    }
  } // namespace

  StepPlan plan_steps(TimeLevels &shared)
  {
    // A solution that truly blows up does so at about the same time on the next
    // level.
    constexpr double same_end = 0.05;

    StepPlan plan = plan_on_one_level(shared);
    while (end_of(plan) < shared.settings.end &&
           shared.planning_level < shared.levels.back().level.number)
      {
        ++shared.planning_level;
        const double before =
          end_of(std::exchange(plan, plan_on_one_level(shared)));
        if (std::abs(end_of(plan) - before) < same_end * before)
          break;
      }
    return plan;
  }
} // namespace excmg
