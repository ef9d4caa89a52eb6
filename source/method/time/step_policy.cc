#include <excmg/method/time/step_policy.h>

namespace excmg
{
  StepPolicy::StepPolicy(const TimeLevels &shared)
    : settings(shared.problem.solver)
    , is_trial(false)
    , nonlinear(shared.problem.equation.is_nonlinear())
    , first(0)
    , last(shared.levels.back().number)
    , shared(shared)
  {
  }

  // A small level is solved sooner than the two below it give it a guess.
  StepPolicy::StepPolicy(const TimeLevels &shared, const unsigned int level)
    : settings()
    , is_trial(true)
    , nonlinear(shared.problem.equation.is_nonlinear())
    , first(level >= 2 && shared.problem.domain.n_nodes(level) > 5000 ?
              level - 2 :
              level)
    , last(level)
    , shared(shared)
  {
  }

  bool StepPolicy::is_small(const unsigned int level) const
  {
    const Domain &domain = shared.problem.domain;
    return domain.n_nodes(level) <= most_factorized_nodes(domain.dim());
  }

  // A linear prediction is stable however little an iteration damps. A
  // quadratic one is not, and pays only if each step gains several digits.
  unsigned int StepPolicy::predictor_degree() const
  {
    if (!is_trial && shared.settings.predictor)
      return *shared.settings.predictor;
    if (!settings.steps.empty())
      return 0;
    return settings.tolerance.value_or(1) <= 1e-7 ? 2 : 1;
  }

  bool StepPolicy::coasts(const unsigned int level) const
  {
    return settings.iteration == Iteration::automatic && !settings.tolerance &&
           settings.steps.empty() &&
           level >= std::max(first + 2, settings.exact_levels) &&
           !is_small(level);
  }

  // Errors of the iteration add up over the steps as those of the mesh do. So
  // each increment is solved to a small share of its move on the level below.
  double StepPolicy::automatic_tolerance(const unsigned int level,
                                         const double       move) const
  {
    constexpr double tightest = 1e-10;
    if (level < first + 2)
      return is_trial ?
               std::clamp(1e-3 * shared.settings.tolerance, tightest, 1e-7) :
               tightest;

    // What a level leaves is noise in the guess of the next, which magnifies
    // it.
    const double share = level == last && !is_trial ? 2e-3 : 2e-5;
    return std::max(tightest,
                    std::min(share * move, shared.settings.tolerance));
  }

  StoppingRule StepPolicy::rule(const unsigned int level,
                                const Situation   &step) const
  {
    StoppingRule rule;
    rule.most_steps = settings.maximum_iterations;
    rule.outright   = level < settings.exact_levels;

    if (!rule.outright && settings.schedule == Schedule::parabolic)
      rule.steps =
        parabolic_steps(settings, level, last,
                        4 * step.length * shared.rates(0).second, step.age);
    else if (!rule.outright && !settings.steps.empty())
      rule.steps = scheduled_steps(shared.problem, level);
    else if (rule.outright &&
             shared.problem.domain.n_nodes(level) <= most_nodes_to_round_off)
      {
        rule.tolerance  = 1e-13;
        rule.most_steps = SolverSettings().maximum_iterations;
      }
    else
      {
        rule.tolerance =
          settings.tolerance.value_or(automatic_tolerance(level, step.move));
        rule.is_binding = settings.tolerance.has_value();

        // Jacobi-CG has a chance against multigrid only where M is not far
        // below A.
        const bool is_stiff = step.length * shared.rates(level).second > 30;
        rule.outright =
          rule.outright || (settings.iteration == Iteration::automatic &&
                            (is_stiff || is_small(level)));
      }
    return rule;
  }
} // namespace excmg
