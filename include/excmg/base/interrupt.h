#pragma once

#include <excmg/base/communicator.h>

#include <stdexcept>

namespace excmg
{
  /// From now on, SIGINT and SIGTERM ask the run to stop. A second one, more
  /// than a second later, ends the process.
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
