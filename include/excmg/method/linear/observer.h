#pragma once

#include <excmg/method/linear/stage.h>

namespace excmg
{
  class Checkpoints;

  /// Hears of a run as it goes. The method itself prints nothing.
  class Observer
  {
  public:
    virtual ~Observer() = default;

    virtual void level_started(unsigned int /*number*/, double /*unknowns*/) {}
    virtual void iterated(unsigned int /*iterations*/,
                          double /*relative_residual*/)
    {
    }
    virtual void level_solved(const LevelResult & /*result*/) {}
    virtual void warned(const std::string & /*text*/) {}

    /// In time. A run with a target may start several times. A frame is the
    /// solution at one of the output times, with the problem at that time, and
    /// all ranks hear of it together.
    virtual void steps_started(std::size_t /*n_steps*/) {}
    virtual void stepped(const StepResult & /*step*/) {}
    virtual void frame_reached(double /*t*/,
                               const Stages & /*stages*/,
                               const Problem & /*now*/)
    {
    }
    virtual void stepped_on_trial(const char * /*purpose*/,
                                  double /*share_done*/)
    {
    }

    /// The run goes on from a checkpoint. It tells of the steps before that
    /// again.
    virtual void resumed(std::size_t /*n_steps*/, double /*t*/) {}

    /// Where a run in time keeps its state, if it does.
    virtual Checkpoints *checkpoints() { return nullptr; }

    /// Whether the run is to end with what it has. All ranks must agree.
    virtual bool is_stopped() { return false; }
  };
} // namespace excmg
