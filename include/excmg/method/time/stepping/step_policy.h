#pragma once

#include <excmg/method/linear/stopping_rule.h>
#include <excmg/method/time/stepping/time_levels.h>

namespace excmg
{
  /// One implicit solve on each level, from u0 to u0 + increment.
  struct TimeStep
  {
    double length;

    /// The second difference closes a pair that Crank-Nicolson has opened.
    enum class Formula
    {
      backward_euler,
      crank_nicolson,
      second_backward_difference
    } formula;

    /// The time at its end since the start or a switch, in such steps.
    double age;

    /// By level: the rms change of the increment from the level below, relative
    /// to the increment. Levels that have taken this step hold its value.
    const std::vector<double> &increment_changes;
  };

  /// Which levels a TimeStepper solves, and how closely.
  class StepPolicy
  {
  public:
    /// The run itself: all levels, with the user's solver.
    explicit StepPolicy(const TimeLevels &shared);

    /// A trial on one level, with the default solver.
    StepPolicy(const TimeLevels &shared, unsigned int level);

    enum class Method
    {
      nonlinear,
      restricted_cascade,
      jacobi_first,
      to_tolerance
    };
    Method method(unsigned int level) const;

    StoppingRule rule(unsigned int level, const TimeStep &step) const;

    /// The error that an increment may keep, as a share of it.
    double automatic_tolerance(unsigned int level, const TimeStep &step) const;

    unsigned int predictor_degree() const;

    const SolverSettings settings;
    const bool           is_trial;

    /// The levels that are solved. The first moves up when it turns out to be
    /// too coarse.
    unsigned int       first;
    const unsigned int last;

  private:
    bool is_small(unsigned int level) const;

    const TimeLevels &shared;
  };
} // namespace excmg
