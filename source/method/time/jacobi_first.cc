#include <excmg/method/time/jacobi_first.h>

#include <cmath>

namespace excmg
{
  namespace
  {

    struct Estimate
    {
      double in_step = 0;
      /// With less weight on the errors that later steps damp.
      double lasting = 0;
    };

    /// The Jacobi step of each level tells the error of its own wavelengths.
    /// @p jacobi is that of the last stage.
    Estimate estimate_error(const Stages              &stages,
                            const Coasting::Allowance &allowance,
                            const Vector              &r,
                            const Vector              &jacobi)
    {
      Estimate   estimate;
      double     rate = allowance.rate;
      const auto add  = [&](const Vector &step, const bool is_coarsest) {
        const double size = norms(step).rms;
        const double lifetime =
          is_coarsest ? INFINITY : 1 + stages.back().storage->weight / rate;
        estimate.in_step += size;
        estimate.lasting += size * std::min(lifetime / allowance.n_steps, 1.);
        rate /= 4;
      };
      add(jacobi, false);

      Vector coarse;
      for (unsigned int l = stages.back().number; l > 0 && stages[l - 1].system;
           --l)
        {
          coarse = stages[l].level.restrict(coarse.empty() ? r : coarse);
          fill(coarse, stages[l - 1].level.fixed_nodes(), 0);
          Vector step = Vector::blank(coarse.space());
          stages[l - 1].system->matrix().inverse_bound().apply(step, coarse);
          add(step, l == 1 || !stages[l - 2].system);
        }
      return estimate;
    }
  } // namespace

  Outcome Coasting::solve(const Stages         &stages,
                          const SolverSettings &settings,
                          const Allowance      &allowance,
                          Vector                r,
                          Vector               &x)
  {
    const Stage &stage = stages.back();
    x                  = Vector::blank(r.space());
    stage.system->matrix().inverse_bound().apply(x, r);
    const Estimate estimate = estimate_error(stages, allowance, r, x);
    const double   excess =
      estimate.lasting > 0 ? distrust * estimate.lasting / allowance.error : 0;

    if (excess <= 1 && n_coasted < most_coasted)
      {
        ++n_coasted;
        return {1, 0, std::move(r), ""};
      }

    n_coasted = 0;

    StoppingRule rule;
    rule.outright   = true;
    rule.most_steps = settings.maximum_iterations;
    rule.tolerance  = std::clamp(0.2 / excess, 1e-10, 0.2);
    x.assign([](long) { return 0.; });
    Outcome outcome = solve_step(stage, settings, rule, 0, std::move(r), x);

    if (outcome.steps > 0)
      distrust = std::max(relative(norms(x).rms, estimate.in_step),
                          std::max(distrust / 2, 1.));
    return outcome;
  }
} // namespace excmg
