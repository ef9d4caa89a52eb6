#include <excmg/method/time/stepping/step_policy.h>

namespace excmg
{
  namespace
  {
    /// A smaller level is solved sooner than the two below it give it a guess.
    constexpr double fewest_nodes_for_guess = 5000;

    /// An increment has no more digits than this to give.
    constexpr double tightest_tolerance = 1e-10;

    /// A trial's solves must not blur the errors of the steps that it measures.
    /// So they keep this share of Time/Tolerance, and at most the second.
    constexpr double trial_share             = 1e-3;
    constexpr double loosest_trial_tolerance = 1e-7;

    /// What an increment may keep of its change on the level below. A level
    /// that is not the last leaves noise in the guess of the next, which
    /// magnifies it.
    constexpr double share_on_last_level  = 2e-3;
    constexpr double share_on_lower_level = 2e-5;

    /// Jacobi-CG has a chance against multigrid only while tau A is below about
    /// this multiple of M.
    constexpr double stiff = 30;

    /// For linear elements, the largest eigenvalue of M^-1 A is up to this
    /// multiple of the largest A_ii / M_ii.
    constexpr double eigenvalue_over_rate = 4;
  } // namespace

  StepPolicy::StepPolicy(const TimeLevels &shared)
    : settings(shared.problem.solver)
    , is_trial(false)
    , first(0)
    , last(shared.levels.back().level.number)
    , shared(shared)
  {
  }

  StepPolicy::StepPolicy(const TimeLevels &shared, const unsigned int level)
    : settings()
    , is_trial(true)
    , first(level >= 2 &&
                shared.problem.domain.n_nodes(level) > fewest_nodes_for_guess ?
              level - 2 :
              level)
    , last(level)
    , shared(shared)
  {
    EXCMG_ASSERT(level < shared.levels.size(),
                 "A trial's level has been built.");
  }

  bool StepPolicy::is_small(const unsigned int level) const
  {
    const Domain &domain = shared.problem.domain;
    return domain.n_nodes(level) <= most_factorized_nodes(domain.dim());
  }

  StepPolicy::Method StepPolicy::method(const unsigned int level) const
  {
    if (shared.problem.equation.is_nonlinear())
      return Method::nonlinear;
    if (!settings.steps.empty())
      return Method::restricted_cascade;
    const bool is_automatic =
      settings.iteration == Iteration::automatic && !settings.tolerance;
    const bool has_extrapolated_guess =
      level >= std::max(first + 2, settings.exact_levels);
    return is_automatic && has_extrapolated_guess && !is_small(level) ?
             Method::jacobi_first :
             Method::to_tolerance;
  }

  // A linear prediction is stable however little an iteration damps. A
  // quadratic one is not, and pays only if each step gains several digits.
  unsigned int StepPolicy::predictor_degree() const
  {
    constexpr double tight = 1e-7;
    if (!is_trial && shared.settings.predictor)
      return *shared.settings.predictor;
    if (!settings.steps.empty())
      return 0;
    return settings.tolerance.value_or(1) <= tight ? 2 : 1;
  }

  // Errors of the iteration add up over the steps as those of the mesh do. So
  // each increment is solved to a small share of its change on the level below.
  double StepPolicy::automatic_tolerance(const unsigned int level,
                                         const TimeStep    &step) const
  {
    if (level < first + 2)
      return is_trial ?
               std::clamp(trial_share * shared.settings.tolerance,
                          tightest_tolerance, loosest_trial_tolerance) :
               tightest_tolerance;
    const double share =
      level == last && !is_trial ? share_on_last_level : share_on_lower_level;
    return std::max(tightest_tolerance,
                    std::min(share * step.increment_changes[level - 1],
                             shared.settings.tolerance));
  }

  StoppingRule StepPolicy::rule(const unsigned int level,
                                const TimeStep    &step) const
  {
    StoppingRule rule =
      prescribed_rule(settings, shared.problem, level,
                      ParabolicStep{eigenvalue_over_rate * step.length *
                                      shared.rates(0).fastest,
                                    step.age});
    if (rule.is_left_open())
      rule.tolerance = automatic_tolerance(level, step);
    if (rule.tolerance && settings.iteration == Iteration::automatic &&
        (step.length * shared.rates(level).fastest > stiff || is_small(level)))
      rule.by_best_method = true;
    return rule;
  }
} // namespace excmg
