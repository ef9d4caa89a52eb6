#pragma once

#include <excmg/method/assessment/assessment.h>
#include <excmg/method/nonlinear/reach.h>
#include <excmg/method/time/range_watch.h>
#include <excmg/method/time/snapshots.h>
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
    /// What taking the steps has shown.
    struct Record
    {
      Course         course;
      Snapshots      snapshots;
      IterationError iteration_error;

      /// The range that u has had, and whether the run got to the end of its
      /// steps with a u that means something.
      std::array<double, 2> range    = {};
      bool                  is_whole = false;
    };

    /// The four phases of a run.
    std::vector<double> choose_steps(Assessment &assessment);
    Record take_steps(const std::vector<double> &times, Assessment &assessment);
    std::optional<TimeError> check_steps(const Record &record);
    void                     assess_levels(Record                         &record,
                                           const std::optional<TimeError> &time_error,
                                           Assessment                     &assessment);

    std::optional<std::string> fault_of_step(const RangeWatch &watch,
                                             Reach            &reach) const;
    void                       note_reading(Course &course) const;
    void                       report_step(std::size_t number, double length);

    Hierarchy                 &hierarchy;
    TimeLevels                 shared;
    std::optional<TimeStepper> stepper;
  };
} // namespace excmg
