#pragma once

#include <excmg/method/assessment/assessment.h>
#include <excmg/method/assessment/misfit.h>
#include <excmg/method/nonlinear/reach.h>
#include <excmg/method/table_watch.h>
#include <excmg/method/time/checkpoints.h>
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
      Record(TimeLevels                &shared,
             const TimeStepper         &stepper,
             const std::vector<double> &times);

      Course         course;
      Snapshots      snapshots;
      IterationError iteration_error;
      RangeWatch     watch;
      Reach          reach;
      TableWatch     tables;

      /// Its first row is that of t = 0, and has only the probes.
      StepValues history;

      /// Whether the run got to the end of its steps with a u that means
      /// something.
      bool is_whole = false;

      void exchange(Archive &archive);
    };

    /// The four phases of a run. The first two may go on from a checkpoint.
    RunState choose_steps(Assessment                    &assessment,
                          const std::optional<RunState> &saved);
    void
    take_steps(const RunState &plan, Record &record, Assessment &assessment);
    std::optional<TimeError> check_steps(const Record &record);
    void                     assess_levels(Record                         &record,
                                           const std::optional<TimeError> &time_error,
                                           Assessment                     &assessment);

    void                      start(Record &record);
    void                      resume(const RunState &saved, Record &record);
    void                      save(RunState state, Record &record);
    std::vector<LevelVectors> all_vectors();

    /// Returns why the run cannot go on from a step, if it cannot.
    std::optional<std::string> note_step(Record &record);
    void                       note_reading(Course &course) const;
    void report_step(std::size_t number, const StepValues &history);

    Hierarchy                 &hierarchy;
    TimeLevels                 shared;
    std::optional<TimeStepper> stepper;
  };
} // namespace excmg
