#pragma once

#include <excmg/method/assessment/field_error.h>
#include <excmg/method/assessment/quantities.h>
#include <excmg/method/linear/level_solver.h>

namespace excmg
{
  /// What to tell users whose target needs a finer level than the last.
  std::string target_shortfall(const Problem &problem, unsigned int finest);

  /// Turns solved levels into results: their errors, the quantities with their
  /// bars, and what users should be warned of.
  class Assessment
  {
  public:
    /// In time, @p now is the same problem at the time of the levels.
    Assessment(const Problem &problem, const Problem &now, Observer &observer);

    const ErrorBudget budget;

    /// In time, this comes before the levels: the range that u has had, and the
    /// steps' error in each functional. Without those there are no bars.
    void set_course(const std::array<double, 2> &range,
                    std::vector<StepError>       errors);

    /// Adds the row of the next stage. @p from_steps would correct its u for
    /// time steps, and may be empty.
    LevelResult &add_level(const Stage   &stage,
                           const Outcome &outcome,
                           AlgebraicError algebraic,
                           const Vector  &from_steps = {});

    /// Adds that of one that was too coarse to have a solution.
    LevelResult &pass_over(const Stage &stage, const Outcome &outcome);

    bool meets_targets() const;

    /// Whether they are met, or no finer level could meet them.
    bool is_done_with_targets() const;

    /// Whether the time steps alone put a target out of reach.
    bool steps_miss_targets() const;

    /// What can be said only of all levels together.
    void finish(const Stage &finest);

    void fall_short(const std::string &text);
    void warn(const std::string &text);
    void warn_of_jumps(unsigned int finest);

    /// Refuses sources that do not balance on a part with only Neumann
    /// conditions.
    void check_sources(const std::vector<FloatingParts::Balance> &levels);

    Results results;

  private:
    LevelResult &add_row(const Stage &stage, const Outcome &outcome);
    void         read_quantities(SolvedLevel &level, bool has_failed);
    bool         has_hopeless_target() const;
    void         report_imbalance();
    bool
         meets_targets(double                                         rms_error,
                       const std::function<double(const Quantity &)> &bar_of) const;
    void report_missed_target(unsigned int finest);
    void report_low_order(const Stage &finest);

    const Problem &problem;
    Observer      &observer;

    std::optional<std::array<double, 2>> range_in_time;
    std::vector<StepError>               step_errors;
    Quantities                           quantities;
    FieldError                           field_error;
    std::vector<FloatingParts::Balance>  balances;
    SolutionScales                       scales;
    bool                                 has_lost_digits = false;
  };
} // namespace excmg
