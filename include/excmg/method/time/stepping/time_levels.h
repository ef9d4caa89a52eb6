#pragma once

#include <excmg/method/linear/observer.h>
#include <excmg/method/quantities/functional.h>
#include <excmg/method/time/stepping/semidiscretization.h>
#include <excmg/problem/analysis/data_history.h>

namespace excmg
{
  /// What all runs through the time of one problem have in common: the run
  /// itself, and the trials that plan and check its steps.
  struct TimeLevels
  {
    TimeLevels(const Problem &problem, Observer &observer)
      : problem(problem)
      , settings(*problem.time)
      , observer(observer)
      , functionals(functionals_of(problem))
      , instant(problem)
      , data(problem)
    {
    }

    /// Builds the levels up to this one.
    void refine_to(unsigned int finest, Hierarchy &hierarchy);

    /// The finest level that is small, or costs a small share of the last one.
    unsigned int cheap_level() const;

    /// That on which steps are planned. It is the cheap one, unless that has
    /// turned out too coarse.
    unsigned int planning_level = 0;

    /// They are measured on the cheap level, and grow fourfold with each
    /// refinement.
    DecayRates rates(unsigned int level) const;

    const Problem                 &problem;
    const TimeSettings            &settings;
    Observer                      &observer;
    const Functionals              functionals;
    Instant                        instant;
    DataHistory                    data;
    std::deque<Semidiscretization> levels;

  private:
    DecayRates rates_on_level_0{};
  };
} // namespace excmg
