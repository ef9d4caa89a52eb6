#include <excmg/method/extrapolation.h>
#include <excmg/method/stopping_rule.h>

namespace excmg
{
  namespace
  {
    /// Up to this size, solving down to round-off takes no time to speak of.
    constexpr double most_nodes_to_round_off = 40000;

    /// The algebraic error that is allowed, as a share of the fourth-order one.
    constexpr double allowed_share = 0.05;

    /// And as a share of the move before, so that it blurs no observed order
    /// where a singularity makes the fourth-order error large.
    constexpr double allowed_share_of_move = 1e-5;
  } // namespace

  unsigned int scheduled_steps(const SolverSettings &settings,
                               const unsigned int    j,
                               const unsigned int    finest,
                               const double          coarse_h)
  {
    const std::vector<unsigned int> &steps = settings.steps;
    if (settings.schedule == Schedule::listed)
      return steps.size() == 1 ? steps[0] : steps[j - settings.exact_levels];

    const double beta  = settings.growth;
    double       count = steps[0] * std::pow(beta, finest - j);
    if (settings.schedule == Schedule::economical)
      {
        // Shi, Xu and Huang's rule as Pan, He and Hu state it, with epsilon =
        // 1/2.
        const double threshold =
          std::min((finest * std::log(beta) + std::log(steps[0]) +
                    4 * std::log(coarse_h)) /
                     std::log(16 * beta),
                   finest / 2.);
        if (j <= threshold)
          count = (finest - 1.5 * j) * std::pow(std::exp2(j) / coarse_h, 2);
      }
    return static_cast<unsigned int>(
      std::min(std::ceil(count * (1 - 1e-12)), 1e9));
  }

  StoppingRule stopping_rule(const Stages &stages, const Problem &problem)
  {
    const SolverSettings &settings = problem.solver;
    const Stage          &stage    = stages.back();
    StoppingRule          rule;
    rule.outright = stage.number < settings.exact_levels;

    rule.most_steps = settings.maximum_iterations;
    if (rule.outright &&
        stage.level.space()->n_nodes <= most_nodes_to_round_off)
      {
        // This stands for a direct solve, whose steps users need not count.
        rule.tolerance  = 1e-14;
        rule.most_steps = SolverSettings().maximum_iterations;
      }
    else if (!rule.outright && !settings.steps.empty())
      {
        const auto n_cells =
          static_cast<double>(problem.domain.mesh().n_cells());
        rule.steps =
          scheduled_steps(settings, stage.number, problem.refinements,
                          std::pow(n_cells, -1. / problem.domain.dim()));
      }
    else if (rule.outright || settings.tolerance || stage.number < 2)
      {
        rule.tolerance  = settings.tolerance.value_or(1e-8);
        rule.is_binding = settings.tolerance.has_value();
      }
    else
      {
        const double most = allowed_share_of_move *
                            norms(last_move(stages, stage.number - 1)).rms;
        const double round_off = 1e-15 * norms(stages[stage.number - 1].u).rms;
        rule.allowed_error     = [&stages, most, round_off](const Vector &u) {
          return std::max(
                std::min(allowed_share * predicted_fourth_order_error(stages, u),
                         most),
                round_off);
        };
      }
    return rule;
  }
} // namespace excmg
