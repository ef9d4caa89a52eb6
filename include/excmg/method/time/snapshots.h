#pragma once

#include <excmg/method/assessment/quantities.h>
#include <excmg/method/time/iteration_error.h>
#include <excmg/method/time/time_error.h>

namespace excmg
{
  /// The quantities at the output times. Their levels are read on the way, and
  /// they get their bars once the steps have been checked.
  class Snapshots
  {
  public:
    /// For a run whose steps will end at these times.
    Snapshots(const TimeLevels &shared, const std::vector<double> &times);

    /// Whether the fields are written after so many steps, and whether that is
    /// a snapshot. The end is always a frame, and so is the start unless there
    /// is a list of times.
    bool is_frame(const std::size_t n_steps) const { return frames[n_steps]; }
    bool is_due(const std::size_t n_steps) const { return due[n_steps]; }

    /// Takes one before the end. u has had that range so far.
    void take(TimeStepper                 &run,
              IterationError              &iteration_error,
              const std::array<double, 2> &range);

    /// Stores all in the results, whose own quantities are those of the end if
    /// the run @p has_ended.
    void store_in(Results                        &results,
                  bool                            has_ended,
                  const ErrorBudget              &budget,
                  const std::optional<TimeError> &time_error);

    /// Those that were taken, for a checkpoint.
    void exchange(Archive &archive);

  private:
    struct Taken
    {
      double         time;
      Quantities     quantities;
      SolutionScales scales;
    };

    const TimeLevels  &shared;
    std::vector<bool>  frames;
    std::vector<bool>  due;
    std::vector<Taken> taken;
  };
} // namespace excmg
