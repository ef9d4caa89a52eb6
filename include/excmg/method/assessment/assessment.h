#pragma once

#include <excmg/method/linear/level_solver.h>
#include <excmg/method/linear/observer.h>
#include <excmg/method/assessment/flows.h>
#include <excmg/method/time/time_error.h>

namespace excmg
{
  /// Turns solved levels into results: their errors, the quantities with their
  /// bars, and what users should be warned of.
  class Assessment
  {
  public:
    Assessment(const Problem &problem, Observer &observer);

    /// Must come before the levels.
    void look_for_jumps(unsigned int finest);

    /// Adds the row of the last stage. @p algebraic and @p from_steps are what
    /// its u lacks from the iteration and from time steps, and may be empty.
    LevelResult &add_level(const Stages  &stages,
                           const Outcome &outcome,
                           const Norms   &guess_distance,
                           Vector         algebraic,
                           const Vector  &from_steps = {});

    /// Widens the bars, or takes them away if there is no such error to be had.
    void add_time_error(const std::optional<TimeError> &error);

    bool meets_targets() const;

    /// Whether the time steps alone put a target out of reach.
    bool steps_miss_targets() const;

    /// What can be said only of all levels together.
    void finish(const Stages &stages);

    void fall_short(const std::string &text);
    void warn(const std::string &text);

    /// Refuses sources that nothing holds and that do not balance.
    void check_sources(const std::vector<FloatingParts::Balance> &levels);

    Results results;

  private:
    void estimate_errors(const Stages &stages,
                         const Vector &correction,
                         double        algebraic,
                         const Vector &from_steps,
                         LevelResult  &result);
    void update_quantities(unsigned int level);
    bool
         meets_targets(double                                         field_error,
                       const std::function<double(const Quantity &)> &bar_of) const;
    void report_missed_target(unsigned int finest);
    void report_low_order(const Stages &stages);

    const Problem &problem;
    Observer      &observer;

    /// Whether a field jumps inside the cells of the last three levels.
    bool erratic = false;

    std::vector<FloatingParts::Balance> balances;
    std::vector<Readings>               readings;

    /// The rms moves of the solution and of its extrapolation, level by level.
    std::vector<double> moves;
    std::vector<double> fourth_order_moves;

    /// The rms error from time steps.
    double step_error = 0;
  };
} // namespace excmg
