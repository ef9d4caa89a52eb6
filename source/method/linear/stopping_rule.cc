#include <excmg/method/level/extrapolation.h>
#include <excmg/method/linear/stopping_rule.h>

namespace excmg
{
  namespace
  {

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

  unsigned int scheduled_steps(const Problem &problem, const unsigned int j)
  {
    const auto n_cells = static_cast<double>(problem.domain.mesh().n_cells());
    return scheduled_steps(problem.solver, j, problem.refinements,
                           std::pow(n_cells, -1. / problem.domain.dim()));
  }

  unsigned int parabolic_steps(const SolverSettings &settings,
                               const unsigned int    j,
                               const unsigned int    finest,
                               const double          stiffness,
                               const double          k)
  {
    // m steps of the iteration smooth like m^-gamma.
    const std::array stationary = {Iteration::richardson, Iteration::jacobi,
                                   Iteration::gauss_seidel};
    const double     gamma =
      std::count(stationary.begin(), stationary.end(), settings.iteration) > 0 ?
            0.5 :
            1;

    // Up to j0, the mass matrix rules, and every error is quick to go.
    const double j0 =
      std::min<double>(std::floor(-std::log2(stiffness) / 2), finest);

    // Rough data wants (2m - 1)^-gamma to fall like t^2 toward the start.
    constexpr double n_early_steps = 4;
    const double early = std::pow(std::max(n_early_steps / k, 1.), 2 / gamma);
    const double count =
      (settings.steps[0] - 0.5) * early *
        std::exp2(2 * (finest - std::max<double>(j, j0)) / (gamma + 1)) +
      0.5;
    return static_cast<unsigned int>(std::clamp(count + 1e-6, 0., 1e9));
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
      rule.steps = scheduled_steps(problem, stage.number);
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
