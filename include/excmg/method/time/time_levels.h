#pragma once

#include <excmg/method/linear/observer.h>
#include <excmg/method/time/semidiscretization.h>
#include <excmg/problem/analysis/data_history.h>

namespace excmg
{
  /// What all runs through the time of one problem have in common.
  struct TimeLevels
  {
    TimeLevels(const Problem &problem, Observer &observer)
      : problem(problem)
      , settings(*problem.time)
      , observer(observer)
      , instant(problem)
      , data(problem)
    {
    }

    /// Builds the levels up to this one.
    void refine_to(unsigned int finest, Hierarchy &hierarchy);

    /// The finest level that is small, or costs a small share of the last one.
    unsigned int cheap_level() const;

    /// The least and the greatest A_ii / M_ii on a level. They are measured on
    /// a cheap one, and grow fourfold with each refinement.
    std::pair<double, double> rates(unsigned int level) const;

    const Problem                 &problem;
    const TimeSettings            &settings;
    Observer                      &observer;
    Instant                        instant;
    DataHistory                    data;
    std::deque<Semidiscretization> levels;

  private:
    std::pair<double, double> rates_on_level_0;
  };
} // namespace excmg
