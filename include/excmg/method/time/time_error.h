#pragma once

#include <excmg/method/assessment/error_budget.h>
#include <excmg/method/time/stepping/time_stepper.h>

namespace excmg
{
  /// The steps that a run has taken.
  struct Course
  {
    /// Where they end.
    std::vector<double> times;

    /// After how many of them the quantities were read, ascending. The end is
    /// the last of these.
    std::vector<std::size_t> readings;

    /// The largest TimeStepper::increment_change() of the level below the
    /// finest, at those times.
    double increment_change = 0;
  };

  /// What the time steps have cost.
  struct TimeError
  {
    /// For each time of reading, by functional.
    std::vector<std::vector<StepError>> of_quantities;

    /// What to add to the last solution of that level.
    unsigned int level = 0;
    Vector       correction;

    /// The correction on another level.
    Vector on_level(const TimeLevels &shared, unsigned int other) const;
  };

  /**
   * Repeats a @p run with halved steps. That happens on the coarsest level that
   * behaves like the finest, and where it is cheap with quartered steps too.
   * Returns nothing if that fails or is stopped.
   */
  std::optional<TimeError> measure_time_error(TimeLevels        &shared,
                                              const TimeStepper &run,
                                              const Course      &course);
} // namespace excmg
