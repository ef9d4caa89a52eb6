#include <excmg/method/time/stepping/jacobi_first.h>

#include <cmath>

namespace excmg
{
  namespace
  {
    /// Multigrid checks the estimate after so many steps at the latest, so
    /// errors add up over no more than that.
    constexpr unsigned int most_unchecked_steps = 16;

    /// When multigrid runs, it leaves this share of the allowed error, so that
    /// the next steps have room. It gains no less than that, and at most ten
    /// digits.
    constexpr double share_left         = 0.2;
    constexpr double tightest_tolerance = 1e-10;

    struct Estimate
    {
      double in_step = 0;

      /// With less weight on the errors that later steps damp.
      double lasting = 0;
    };

    /// The Jacobi update of each level tells the error of its own wavelengths,
    /// which decays at that level's rate. @p jacobi is the update of the top
    /// one.
    Estimate estimate_error(const Stage  &top,
                            double        rate,
                            const double  n_steps,
                            const Vector &r,
                            const Vector &jacobi)
    {
      Estimate   estimate;
      const auto add = [&](const Vector &update, const bool is_coarsest) {
        const double size = norms(update).rms;
        const double lifetime =
          is_coarsest ? INFINITY : 1 + top.storage->weight / rate;
        estimate.in_step += size;
        estimate.lasting += size * std::min(lifetime / n_steps, 1.);
        rate /= 4;
      };
      add(jacobi, false);

      Vector coarse;
      for (const Stage *stage = &top; stage->below() != nullptr;
           stage              = stage->below())
        {
                       const Stage &below = *stage->below();
                       coarse = stage->level.restrict(coarse.empty() ? r : coarse);
                       fill(coarse, below.fixed, 0);
                       Vector update = Vector::blank(coarse.space());
                       below.matrix->a.inverse_bound().apply(update, coarse);
                       add(update, below.below() == nullptr);
        }
      return estimate;
    }
  } // namespace

  // The first step is a check.
  JacobiFirst::JacobiFirst(Semidiscretization &level,
                           const StepPolicy   &policy,
                           const double        slowest_rate)
    : LinearStepSolver(level, policy)
    , slowest_rate(slowest_rate)
    , n_unchecked_steps(most_unchecked_steps)
  {
  }

  Outcome JacobiFirst::solve(Stage          &stage,
                             const TimeStep &step,
                             Vector         &guess,
                             Vector         &correction)
  {
    Vector r = set_up_system(stage);
    start_from(guess, stage);
    stage.matrix->a.residual(r, r, stage.u);
    correction = Vector::blank(r.space());
    stage.matrix->a.inverse_bound().apply(correction, r);

    const double allowed =
      policy.automatic_tolerance(stage.number, step) * norms(guess).rms;
    const Estimate estimate = estimate_error(
      stage, slowest_rate, std::min<double>(step.age, most_unchecked_steps), r,
      correction);
    const double excess =
      estimate.lasting > 0 ? underestimate * estimate.lasting / allowed : 0;
    if (excess <= 1 && n_unchecked_steps < most_unchecked_steps)
      {
        ++n_unchecked_steps;
        Outcome outcome;
        outcome.iterations = 1;
        outcome.residual   = std::move(r);
        return outcome;
      }

    n_unchecked_steps = 0;
    StoppingRule rule;
    rule.by_best_method  = true;
    rule.most_iterations = policy.settings.maximum_iterations;
    rule.tolerance =
      std::clamp(share_left / excess, tightest_tolerance, share_left);
    correction.assign([](long) { return 0.; });
    Outcome outcome =
      solve_for_correction(stage, rule, 0, std::move(r), correction);

    // One good estimate may be luck, so trust returns only by halves.
    if (outcome.iterations > 0)
      underestimate =
        std::max(relative(norms(correction).rms, estimate.in_step),
                 std::max(underestimate / 2, 1.));
    return outcome;
  }
} // namespace excmg
