#pragma once

#include <excmg/method/linear/stopping_rule.h>
#include <excmg/method/time/time_levels.h>

namespace excmg
{
  /// How the levels of a TimeStepper solve their steps.
  class StepPolicy
  {
  public:
    /// The run itself: all levels, with the user's solver.
    explicit StepPolicy(const TimeLevels &shared);

    /// A trial on one level, with the default solver.
    StepPolicy(const TimeLevels &shared, unsigned int level);

    /// What a rule depends on.
    struct Situation
    {
      double length;
      /// The time since the start or a switch, in such steps.
      double age;
      /// The rms change of the increment from two levels below to one,
      /// relative to it.
      double move;
    };

    StoppingRule rule(unsigned int level, const Situation &step) const;

    /// The error that an increment may keep, as a share of it.
    double automatic_tolerance(unsigned int level, double move) const;

    /// Whether a level's linear steps are left to Coasting.
    bool coasts(unsigned int level) const;

    /// Whether they are solved by restricted_cascade().
    bool restricts() const { return !nonlinear && !settings.steps.empty(); }

    unsigned int predictor_degree() const;

    const SolverSettings settings;
    const bool           is_trial;
    const bool           nonlinear;

    /// The levels that are solved.
    const unsigned int first;
    const unsigned int last;

  private:
    bool is_small(unsigned int level) const;

    const TimeLevels &shared;
  };
} // namespace excmg
