#pragma once

#include <excmg/method/assessment/error_budget.h>
#include <excmg/method/time/stepping/time_stepper.h>

namespace excmg
{
  /// What the time steps have cost at the end.
  struct TimeError
  {
    /// By functional.
    std::vector<StepError> of_quantities;

    /// What to add to the solution of that level.
    unsigned int level = 0;
    Vector       correction;

    /// The correction on another level.
    Vector on_level(const TimeLevels &shared, unsigned int other) const;
  };

  /**
   * Repeats a @p run, whose steps ended at @p times, with halved steps. That
   * happens on the coarsest level that behaves like the finest, and where it is
   * cheap with quartered steps too. Returns nothing if that fails or is
   * stopped.
   */
  std::optional<TimeError> measure_time_error(TimeLevels                &shared,
                                              const TimeStepper         &run,
                                              const std::vector<double> &times);

  /// Estimates what the iterations of all steps together have left in u.
  class IterationError
  {
  public:
    /// @p run must have ended, and @p now is the problem at that time.
    IterationError(const TimeStepper &run, const Problem &now)
      : run(run)
      , now(now)
    {
    }

    /// Takes the level's TimeStepper::conclude().
    Vector on_level(unsigned int level);

  private:
    const SystemMatrix &long_step_matrix(const Stage &stage);

    const TimeStepper &run;
    const Problem     &now;

    /// By level. Finer levels are estimated with those of coarser ones.
    std::map<unsigned int, SystemMatrix> long_step_matrices;
  };
} // namespace excmg
