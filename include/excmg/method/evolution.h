#pragma once

#include <excmg/method/assessment/assessment.h>
#include <excmg/method/linear/observer.h>
#include <excmg/method/time/time_stepper.h>

namespace excmg
{
  /// A time-dependent problem from its start to its end, on any engine.
  class Evolution
  {
  public:
    Evolution(const Problem &problem, Hierarchy &hierarchy, Observer &observer);

    /// Runs on the levels up to @p finest. With a target, it runs on ever more
    /// of them until that is met.
    Results run(unsigned int finest);

    /// Builds the systems of a step, to find what is wrong with their fields.
    void check(unsigned int finest);

    const Stages &solved_stages() const { return stepper->stages; }

    /// The problem at the time of those.
    const Problem &now() const { return shared.instant.now(); }

  private:
    void                run_once(Assessment &assessment);
    std::vector<double> choose_steps(Assessment &assessment);
    std::vector<bool>   frames(const std::vector<double> &times) const;
    void   assess_levels(const std::optional<TimeError> &time_error,
                         Assessment                     &assessment);
    Vector iteration_error() const;

    Hierarchy                 &hierarchy;
    TimeLevels                 shared;
    std::optional<TimeStepper> stepper;
  };
} // namespace excmg
