#pragma once

#include <excmg/method/time/time_levels.h>

namespace excmg
{
  /// What the time steps have cost at the end.
  struct TimeError
  {
    /// What to add to a quantity, and how much to widen its bar.
    struct Bar
    {
      double shift;
      double width;
    };

    std::vector<Bar> probes;
    std::vector<Bar> inflows;

    /// What the solution of that level lacks.
    unsigned int level = 0;
    Vector       correction;

    /// The correction on another level.
    Vector on_level(const TimeLevels &shared, unsigned int other) const;
  };

  /**
   * Repeats a run with halved steps, on the coarsest level that behaves like
   * the finest, and where it is cheap with quartered ones too. @p move is how
   * much the last increment changed from two levels below to one. Returns
   * nothing if that fails or is stopped.
   */
  std::optional<TimeError> measure_time_error(TimeLevels                &shared,
                                              const std::vector<double> &times,
                                              double                     move);
} // namespace excmg
