#pragma once

#include <excmg/method/time/stepping/predictor.h>
#include <excmg/method/time/stepping/step_solver.h>

namespace excmg
{
  /**
   * Takes the solutions of several levels through time together. A level
   * predicts its increment from its earlier steps. What that prediction missed
   * on the two levels below is extrapolated as a steady solution would be.
   */
  class TimeStepper
  {
  public:
    /// The run itself: all levels, with the user's solver.
    explicit TimeStepper(TimeLevels &shared);

    /// A trial on one level, with the default solver.
    TimeStepper(TimeLevels &shared, unsigned int level);

    TimeStepper(const TimeStepper &)            = delete;
    TimeStepper &operator=(const TimeStepper &) = delete;

    /// One step. It is taken in parts if the data switches or kinks inside it,
    /// and so is the first Crank-Nicolson step after the start or a switch, and
    /// each one whose stored heat is not linear in u.
    void advance_to(double end);

    /// The same in so many equal steps.
    void advance_to(double end, unsigned int n_steps);

    /// Goes on from where another one of the same levels is.
    void copy_from(const TimeStepper &other);

    /// For a checkpoint of the run itself: its numbers, and the vectors of a
    /// level.
    void                  exchange(Archive &archive);
    std::vector<Vector *> vectors(unsigned int level);

    /// The true residual of a level's last step.
    Vector residual(unsigned int level);

    /// Ends a level's run, and returns that residual. Its history then has the
    /// relative one.
    Vector conclude(unsigned int level);

    double        time() const { return now; }
    const Vector &solution() const { return stages.back().u; }

    /// Whether a step has no solution to go on from.
    bool has_failed() const { return failed; }

    /// See TimeStep.
    double increment_change(const unsigned int level) const
    {
      return increment_changes.at(level);
    }

    /// What a level keeps of its steps.
    struct History
    {
      Storage                     storage;
      Predictor                   predictor;
      std::unique_ptr<StepSolver> solver;

      /// The stored heat before a pair of steps.
      Vector heat_before;

      /// Of the last step.
      Outcome outcome;
      double  seconds = 0;

      /// The integral of the residuals over time. Trials have none.
      Vector residual_integral;
    };

    /// Those of the policy's levels. One that fails is passed over from then
    /// on, with all below it. If the run itself must end on one, the finer ones
    /// go.
    Stages              stages;
    std::deque<History> histories;

    /// The first one, if there was any.
    std::string shortfall;

  private:
    /// What the predictor missed on each level that has taken a step.
    using Misses = std::deque<LevelSolution>;

    TimeStepper(TimeLevels &shared, const StepPolicy &policy);

    void advance_over_switches(double end);
    void take_smooth_step(double end, double time_of_data);
    void take_step(double            length,
                   TimeStep::Formula formula,
                   double            end,
                   double            time_of_data);
    void start_on(unsigned int level);
    void try_level(Stage &stage, const TimeStep &step, Misses &misses);
    void solve_level(Stage &stage, const TimeStep &step, Misses &misses);

    void update_storage(Stage &stage, const TimeStep &step);
    Vector
    predict_increment(const Stage &stage, const TimeStep &step, Misses &misses);
    void note_outcome(const Stage    &stage,
                      const TimeStep &step,
                      const Vector   &correction);
    void remember_increment(const Stage    &stage,
                            const TimeStep &step,
                            Vector          increment,
                            Misses         &misses);

    History &history_of(const Stage &stage)
    {
      return histories[stage.number - stages.front().number];
    }

    TimeLevels &shared;
    StepPolicy  policy;

    std::vector<double> increment_changes;
    double              now         = 0;
    double              last_switch = 0;
    bool                failed      = false;
  };
} // namespace excmg
