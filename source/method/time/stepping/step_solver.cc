#include <excmg/method/nonlinear/nonlinear_solver.h>
#include <excmg/method/time/stepping/jacobi_first.h>
#include <excmg/method/time/stepping/restricted_cascade.h>
#include <excmg/method/time/stepping/step_solver.h>

namespace excmg
{
  namespace
  {
    /// Runs the user's iteration, or the best one, until the rule's tolerance.
    class ToTolerance : public LinearStepSolver
    {
    public:
      using LinearStepSolver::LinearStepSolver;

      Outcome solve(Stage          &stage,
                    const TimeStep &step,
                    Vector         &guess,
                    Vector         &correction) override
      {
        Vector       b         = set_up_system(stage);
        const double load_norm = norm_of_increments_load(stage, b);
        start_from(guess, stage);
        const double norm = stage.matrix->a.residual_norm(&b, b, stage.u);
        correction        = Vector::zeros(b.space());
        return solve_for_correction(stage, policy.rule(stage.number, step),
                                    load_norm, std::move(b), correction, norm);
      }

    private:
      /// Of b - A u0, with the new fixed values moved into it.
      double norm_of_increments_load(Stage &stage, const Vector &b) const
      {
        const std::vector<double> before = gather(stage.u, stage.fixed);
        scatter(level.fixed_values(), stage.fixed, stage.u);
        const double norm = stage.matrix->a.residual_norm(nullptr, b, stage.u);
        scatter(before, stage.fixed, stage.u);
        return norm;
      }
    };

    /// Solves a step as a steady nonlinear problem with a storage term.
    class NonlinearStep : public StepSolver
    {
    public:
      using StepSolver::StepSolver;

      Outcome solve(Stage          &stage,
                    const TimeStep &step,
                    Vector         &guess,
                    Vector         &correction) override
      {
        stage.storage->start = stage.u.copy();
        start_from(guess, stage);
        Vector start = stage.u.copy();

        Observer unheard;
        Outcome  outcome     = solve_nonlinear(stage, level.instant.now(),
                                               rule(stage, step, guess), unheard);
        stage.storage->start = Vector();
        correction           = std::exchange(stage.u, std::move(start));
        correction.add(-1, stage.u);
        return outcome;
      }

    private:
      /// The policy's tolerance is meant for the increment, but here the load
      /// is that of u. So it shrinks by their ratio, though not into round-off.
      StoppingRule
      rule(const Stage &stage, const TimeStep &step, const Vector &guess) const
      {
        constexpr double least_ratio = 1e-4;
        StoppingRule     result      = policy.rule(stage.number, step);
        result.by_best_method        = result.by_best_method || policy.is_trial;
        result.is_binding            = false;
        if (result.tolerance)
          *result.tolerance *= std::clamp(
            relative(norms(guess).rms, norms(stage.u).rms), least_ratio, 1.);
        return result;
      }
    };
  } // namespace

  void StepSolver::start_from(Vector &guess, Stage &stage) const
  {
    const std::vector<double> &values = level.fixed_values();
    for_each_entry(stage.fixed, [&](const std::size_t entry,
                                    const std::size_t place, unsigned int) {
      guess[entry] = values[place] - stage.u[entry];
    });
    stage.u.add(1, guess);
    scatter(values, stage.fixed, stage.u);
  }

  std::unique_ptr<StepSolver> make_step_solver(TimeLevels        &shared,
                                               const StepPolicy  &policy,
                                               const unsigned int level)
  {
    Semidiscretization &own = shared.levels[level];
    switch (policy.method(level))
      {
        case StepPolicy::Method::nonlinear:
          return std::make_unique<NonlinearStep>(own, policy);
        case StepPolicy::Method::restricted_cascade:
          return std::make_unique<RestrictedCascade>(own, policy);
        case StepPolicy::Method::jacobi_first:
          return std::make_unique<JacobiFirst>(own, policy,
                                               shared.rates(level).slowest);
        default:
          return std::make_unique<ToTolerance>(own, policy);
      }
  }
} // namespace excmg
