#pragma once

#include <excmg/method/assessment/assessment.h>
#include <excmg/method/time/time_error.h>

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
    /// The steps that were taken, and the range that u had in them.
    struct Course
    {
      std::vector<double>   times;
      std::array<double, 2> range;
    };

    /// The four phases of a run.
    std::vector<double> choose_steps(Assessment &assessment);
    Course take_steps(std::vector<double> times, Assessment &assessment);
    std::optional<TimeError> check_steps(const Course &course);
    void                     assess_levels(const Course                   &course,
                                           const std::optional<TimeError> &time_error,
                                           Assessment                     &assessment);

    void report_step(std::size_t number, double length);

    Hierarchy                 &hierarchy;
    TimeLevels                 shared;
    std::optional<TimeStepper> stepper;
  };
} // namespace excmg
