#pragma once

#include <excmg/method/linear/level_solver.h>
#include <excmg/method/time/stepping/step_policy.h>

namespace excmg
{
  /// One way to solve the time steps of one level.
  class StepSolver
  {
  public:
    StepSolver(Semidiscretization &level, const StepPolicy &policy)
      : level(level)
      , policy(policy)
    {
    }
    virtual ~StepSolver() = default;

    /**
     * The stage comes with u0 and with the storage term of the step. This adds
     * the @p guess of the increment to u, after it has given the guess its
     * fixed values and perhaps improved it. The solution is then u +
     * @p correction.
     */
    virtual Outcome solve(Stage          &stage,
                          const TimeStep &step,
                          Vector         &guess,
                          Vector         &correction) = 0;

    /// Whether it takes a guess from the levels below by itself.
    virtual bool makes_own_guess() const { return false; }

    /// Whether the outcome's residual is relative to the load of the increment.
    virtual bool tells_relative_residual() const { return true; }

  protected:
    void start_from(Vector &guess, Stage &stage) const;

    Semidiscretization &level;
    const StepPolicy   &policy;
  };

  /// The solver of the method that @p policy names for a level.
  std::unique_ptr<StepSolver> make_step_solver(TimeLevels       &shared,
                                               const StepPolicy &policy,
                                               unsigned int      level);
} // namespace excmg
