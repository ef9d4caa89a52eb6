#pragma once

#include <excmg/method/time/jacobi_first.h>
#include <excmg/method/time/predictor.h>
#include <excmg/method/time/step_policy.h>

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

    /// One step. It is taken in parts if the data switches inside it, and so is
    /// the first Crank-Nicolson step after the start or a switch.
    void advance_to(double end);

    /// The same in so many equal steps.
    void advance_to(double end, unsigned int n_steps);

    /// The true residual of the last stage's step, in its track.
    void measure_residual();

    /// Goes on from where another one of the same levels is.
    void copy_from(const TimeStepper &other);

    double        time() const { return now; }
    const Vector &solution() const { return stages.back().u; }

    /// What the last step did on a level.
    struct Track
    {
      Storage                         storage;
      std::shared_ptr<const Operator> mass;
      Predictor                       predictor;
      Coasting                        coasting;
      Outcome                         outcome;
      Norms                           guess_distance;
      /// The rms change of the increment from the level below, relative to it.
      double move    = 0;
      double seconds = 0;
      /// The integral of the residuals over time.
      Vector drift;
      /// b - A u - M du/dt, which a fixed count of iterations leaves.
      Vector defect;
    };

    /// Levels that a trial does not need have no solution.
    Stages            stages;
    std::deque<Track> tracks;

    /// The first one, if there was any.
    std::string shortfall;

    /// Whether a step has no solution to go on from.
    bool has_failed() const { return failed; }

  private:
    /// One solve on each level.
    struct Part
    {
      double length;
      /// The share of the last du/dt: 1 for Crank-Nicolson, 0 for Euler.
      double memory;
    };

    TimeStepper(TimeLevels &shared, const StepPolicy &policy);
    void   take_smooth_step(double end, double time_of_data);
    void   take_part(const Part &part, double end, double time_of_data);
    void   try_level(const Part &part, Stages &misses);
    void   solve_level(const Part &part, Stages &misses);
    void   store_past(const Part &part);
    Vector load(const Part &part);
    Vector solve_linear_step(const Part &part, Vector &w);
    Vector solve_nonlinear_step(const Part &part, Vector &w);
    void   start_from(Vector &w);
    StepPolicy::Situation situation(unsigned int level, const Part &part) const;

    TimeLevels      &shared;
    const StepPolicy policy;

    double now         = 0;
    double last_switch = 0;
    bool   failed      = false;
  };
} // namespace excmg
