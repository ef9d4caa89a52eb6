#pragma once

#include <excmg/method/level_solver.h>
#include <excmg/method/quantities.h>

namespace excmg
{
  /// The extrapolation cascadic multigrid method, on any engine.
  class Cascade
  {
  public:
    Cascade(const Problem &problem, Hierarchy &hierarchy, Observer &observer);

    /// Solves level after level, until a target is met or @p finest is done.
    /// Memory may have put that below the problem's refinements.
    Results run(unsigned int finest);

    /// Builds the systems up to level @p finest, to find what is wrong with
    /// their fields, and solves none.
    void check(unsigned int finest);

    const Stages &solved_stages() const { return stages; }

  private:
    Vector      guess() const;
    Outcome     solve();
    LevelResult assess(Outcome outcome);
    void        estimate_errors(const Vector &correction,
                                double        algebraic,
                                LevelResult  &result);
    void        update_quantities();
    void        release_memory() const;
    void        check_sources();
    void        look_for_jumps(unsigned int finest);
    bool        meets_targets() const;
    void        report_missed_target(unsigned int finest);
    void        report_low_order();
    void        fall_short(const std::string &text);
    void        warn(const std::string &text);

    const Problem &problem;
    Hierarchy     &hierarchy;
    Observer      &observer;
    const bool     nonlinear;

    /// Whether a field jumps inside the cells of the last three levels.
    bool erratic = false;

    Stages                              stages;
    std::vector<FloatingParts::Balance> balances;
    std::vector<Readings>               readings;

    /// The rms moves of the solution and of its extrapolation, level by level.
    std::vector<double> moves;
    std::vector<double> fourth_order_moves;

    Results results;
  };
} // namespace excmg
