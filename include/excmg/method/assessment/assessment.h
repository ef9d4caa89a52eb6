#pragma once

#include <excmg/method/assessment/field_error.h>
#include <excmg/method/assessment/quantities.h>
#include <excmg/method/linear/level_solver.h>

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

    /// In time, so must this, with an entry for each functional. Without it
    /// there are no bars.
    void set_step_errors(std::vector<StepError> errors)
    {
      step_errors = std::move(errors);
    }

    /// Adds the row of the next stage. @p algebraic and @p from_steps would
    /// correct its u for the iteration and for time steps, and may be empty.
    LevelResult &add_level(const Stage   &stage,
                           const Outcome &outcome,
                           Vector         algebraic,
                           const Vector  &from_steps = {});

    bool meets_targets() const;

    /// Whether the time steps alone put a target out of reach.
    bool steps_miss_targets() const;

    /// What can be said only of all levels together.
    void finish(const Stage &finest);

    void fall_short(const std::string &text);
    void warn(const std::string &text);

    /// Refuses sources that do not balance on a part with only Neumann
    /// conditions.
    void check_sources(const std::vector<FloatingParts::Balance> &levels);

    Results results;

  private:
    void           read_quantities(SolvedLevel level);
    SolutionScales scales() const
    {
      return {results.minimum, results.maximum, largest_flow};
    }

    bool
         meets_targets(double                                         rms_error,
                       const std::function<double(const Quantity &)> &bar_of) const;
    void report_missed_target(unsigned int finest);
    void report_low_order(const Stage &finest);

    const Problem &problem;
    Observer      &observer;

    std::optional<ErrorBudget>          budget;
    std::vector<StepError>              step_errors;
    Quantities                          quantities;
    FieldError                          field_error;
    std::vector<FloatingParts::Balance> balances;
    double                              largest_flow = 0;
  };
} // namespace excmg
