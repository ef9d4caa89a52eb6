#pragma once

#include <excmg/method/assessment/assessment.h>
#include <excmg/method/linear/observer.h>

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
    bool         is_stopped(unsigned int level);
    Vector       guess() const;
    Outcome      solve();
    LevelResult &assess(Outcome &outcome);
    void         release_memory() const;

    const Problem &problem;
    Hierarchy     &hierarchy;
    Observer      &observer;
    const bool     nonlinear;

    Stages     stages;
    Assessment assessment;
  };
} // namespace excmg
