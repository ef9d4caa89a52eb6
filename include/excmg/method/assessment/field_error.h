#pragma once

#include <excmg/method/level/extrapolation.h>
#include <excmg/method/quantities/solved_level.h>

namespace excmg
{
  /// Estimates the rms errors of u and of the fourth-order solution, from how
  /// they change level by level.
  class FieldError
  {
  public:
    /// Fills in the estimates of the next level, if there is one below it.
    /// @p correction is its fourth-order one, and @p from_steps the correction
    /// for time steps, which may be empty.
    void add_level(SolvedLevel  &level,
                   const Vector &correction,
                   const Vector &from_steps,
                   LevelResult  &result);

    /// The order that the last three levels show, unless u has changed by no
    /// more than the iteration, the steps, and round-off beside its @p
    /// magnitude explain.
    std::optional<double> observed_order(double magnitude) const;

    /// The rms error that time steps have left on the last level.
    double step_error() const { return rms_from_steps; }

  private:
    /// The rms changes of u and of the fourth-order solution, level by level.
    std::vector<double> changes;
    std::vector<double> fourth_order_changes;
    double              rms_from_steps = 0;

    /// The last level's algebraic error, and the least change that tells an
    /// order beside that and the steps' error.
    double last_algebraic = 0;
    double blur           = 0;
  };
} // namespace excmg
