#include <excmg/method/linear/stopping_rule.h>

namespace excmg
{
  namespace
  {
    /// Up to this size, solving down to round-off takes no time to speak of.
    constexpr double most_nodes_to_round_off = 40000;

    /// The relative residuals that stand for round-off. The load of a time step
    /// is a difference, which has lost a digit.
    constexpr double steady_round_off = 1e-14;
    constexpr double step_round_off   = 1e-13;

    /// For levels that have no two below them to tell their discretization
    /// error.
    constexpr double tolerance_without_estimate = 1e-8;

    /// The algebraic error that is allowed, as a share of the fourth-order
    /// error.
    constexpr double allowed_share = 0.05;

    /// And as a share of the change between the two levels below, so that it
    /// blurs no observed order where a singularity makes the fourth-order error
    /// large.
    constexpr double allowed_share_of_change = 1e-5;

    /// No iterate comes closer to u than a few units of its last digit.
    constexpr double last_digits = 1e-15;

    std::function<double(const Vector &)>
    automatic_allowance(const Stage &stage)
    {
      const double most =
        allowed_share_of_change * norms(last_change(*stage.below())).rms;
      const double least = last_digits * norms(stage.below()->u).rms;
      return [&stage, most, least](const Vector &u) {
        return std::max(
          std::min(allowed_share * predicted_fourth_order_error(stage, u),
                   most),
          least);
      };
    }
  } // namespace

  StoppingRule prescribed_rule(const SolverSettings               &settings,
                               const Problem                      &problem,
                               const unsigned int                  level,
                               const std::optional<ParabolicStep> &step)
  {
    const bool   is_exact = level < settings.exact_levels;
    StoppingRule rule;
    rule.by_best_method  = is_exact;
    rule.most_iterations = settings.maximum_iterations;
    if (is_exact && problem.domain.n_nodes(level) <= most_nodes_to_round_off)
      {
        // This stands for a direct solve, whose iterations users need not
        // count.
        rule.tolerance       = step ? step_round_off : steady_round_off;
        rule.most_iterations = SolverSettings().maximum_iterations;
      }
    else if (!is_exact && !settings.steps.empty())
      rule.n_iterations = scheduled_iterations(problem, level, step);
    else
      {
        rule.tolerance  = settings.tolerance;
        rule.is_binding = settings.tolerance.has_value();
      }
    return rule;
  }

  StoppingRule steady_rule(const Stage &stage, const Problem &problem)
  {
    StoppingRule rule = prescribed_rule(problem.solver, problem, stage.number);
    if (!rule.is_left_open())
      return rule;
    if (rule.by_best_method || stage.n_levels_below() < 2)
      rule.tolerance = tolerance_without_estimate;
    else
      rule.allowed_error = automatic_allowance(stage);
    return rule;
  }
} // namespace excmg
