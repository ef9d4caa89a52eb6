#pragma once

#include <excmg/base/machine/communicator.h>

#include <stdexcept>

namespace excmg
{
  /// Lets the run go on if its screen is closed or nobody reads it any more,
  /// and turns a file that outgrows `ulimit` into an error like a full disk.
  void outlive_the_screen();

  /// Remembers whether the process was started to ignore a hang-up.
  void note_hang_up_handler();

  /// From now on, SIGINT, SIGTERM and a hang-up ask the run to stop. A second
  /// one, more than a second later, ends the process. A hang-up that is
  /// ignored, as under nohup, stays so.
  void catch_interrupts();

  /// Whether any rank was asked to stop. Collective.
  bool is_interrupted(const Communicator &communicator);

  /// Thrown on all ranks when a run is stopped before it has any result.
  class Interrupted : public std::runtime_error
  {
  public:
    Interrupted()
      : std::runtime_error("Stopped before there was a result to write.")
    {
    }
  };
} // namespace excmg
