#pragma once

#include <excmg/method/assessment/assessment.h>
#include <excmg/method/discretization.h>

namespace excmg
{
  /// The extrapolation cascadic multigrid method for one steady problem, on any
  /// engine.
  class Cascade
  {
  public:
    /// The discretization must be one of the problem's domain.
    Cascade(const Problem  &problem,
            Discretization &discretization,
            Observer       &observer);

    /// Solves level after level, until a target is met or @p last is done.
    /// Memory may have put that below the problem's refinements.
    Results run(unsigned int last);

    /// Builds the systems up to level @p built, to find what is wrong with
    /// their fields, and solves none.
    void check(unsigned int built);

    const Stages &solved_stages() const { return stages; }

  private:
    Stage       &next_stage();
    Outcome      solve(Stage &stage);
    Outcome      iterate(Stage &stage);
    bool         may_pass_over(const Stage &stage) const;
    LevelResult &assess(const Stage &stage, Outcome &outcome);

    bool is_stopped(unsigned int level);
    void release_spare_vectors() const;

    const Problem  &problem;
    Discretization &discretization;
    Observer       &observer;
    const bool      nonlinear;

    unsigned int finest = 0;
    Stages       stages;
    Assessment   assessment;
  };
} // namespace excmg
