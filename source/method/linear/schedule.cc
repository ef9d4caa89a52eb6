#include <excmg/base/assertion.h>
#include <excmg/method/linear/schedule.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// No iteration gets this far, and an unsigned int holds it.
    constexpr double most_iterations = 1e9;

    /// Round-off must not take a whole number to the next one.
    double rounded_up(const double count)
    {
      return std::ceil(count * (1 - 1e-12));
    }
    double rounded_down(const double count)
    {
      return std::floor(count + 1e-6);
    }

    /// m beta^(L - j).
    double geometric(const SolverSettings &settings,
                     const unsigned int    j,
                     const unsigned int    finest)
    {
      return rounded_up(settings.steps[0] *
                        std::pow(settings.growth, finest - j));
    }

    /// Shi, Xu and Huang's rule as Pan, He and Hu state it, with epsilon = 1/2:
    /// (L - 3j/2) / h^2 on the coarse levels, and geometric above them.
    double economical(const SolverSettings &settings,
                      const unsigned int    j,
                      const unsigned int    finest,
                      const double          coarse_h)
    {
      const double beta = settings.growth;
      const double last_coarse_level =
        std::min((finest * std::log(beta) + std::log(settings.steps[0]) +
                  4 * std::log(coarse_h)) /
                   std::log(16 * beta),
                 finest / 2.);
      if (j > last_coarse_level)
        return geometric(settings, j, finest);
      return rounded_up((finest - 1.5 * j) *
                        std::pow(std::exp2(j) / coarse_h, 2));
    }

    /// Du and Ming's (m - 1/2) 4^((L - j) / (gamma + 1)) + 1/2.
    double parabolic(const SolverSettings &settings,
                     const unsigned int    j,
                     const unsigned int    finest,
                     const ParabolicStep  &step)
    {
      // m iterations smooth like m^-gamma.
      const std::array stationary = {Iteration::richardson, Iteration::jacobi,
                                     Iteration::gauss_seidel};
      const bool       is_stationary =
        std::count(stationary.begin(), stationary.end(), settings.iteration) >
        0;
      const double gamma = is_stationary ? 0.5 : 1;

      // Up to level j0 the mass matrix outweighs A, so the count need not grow.
      const double j0 =
        std::min<double>(std::floor(-std::log2(step.stiffness) / 2), finest);

      // Rough data wants (2m - 1)^-gamma to fall like t^2 toward the start.
      constexpr double n_early_steps = 4;
      const double     early =
        std::pow(std::max(n_early_steps / step.age, 1.), 2 / gamma);
      return rounded_down(
        (settings.steps[0] - 0.5) * early *
          std::exp2(2 * (finest - std::max<double>(j, j0)) / (gamma + 1)) +
        0.5);
    }
  } // namespace

  unsigned int scheduled_iterations(const SolverSettings &settings,
                                    const unsigned int    j,
                                    const unsigned int    finest,
                                    const double          coarse_h,
                                    const std::optional<ParabolicStep> &step)
  {
    const std::vector<unsigned int> &counts = settings.steps;
    EXCMG_ASSERT(!counts.empty() && j >= settings.exact_levels && j <= finest,
                 "The level is one that takes a count from Steps.");
    EXCMG_ASSERT(step || settings.schedule != Schedule::parabolic,
                 "The parabolic schedule runs in time.");
    if (settings.schedule == Schedule::listed)
      return counts.at(counts.size() == 1 ? 0 : j - settings.exact_levels);

    const double count = settings.schedule == Schedule::geometric ?
                           geometric(settings, j, finest) :
                         settings.schedule == Schedule::economical ?
                           economical(settings, j, finest, coarse_h) :
                           parabolic(settings, j, finest, *step);
    return static_cast<unsigned int>(std::clamp(count, 0., most_iterations));
  }

  unsigned int scheduled_iterations(const Problem                      &problem,
                                    const unsigned int                  j,
                                    const std::optional<ParabolicStep> &step)
  {
    const auto n_cells = static_cast<double>(problem.domain.mesh().n_cells());
    return scheduled_iterations(problem.solver, j, problem.refinements,
                                std::pow(n_cells, -1. / problem.domain.dim()),
                                step);
  }
} // namespace excmg
