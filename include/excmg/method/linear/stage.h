#pragma once

#include <excmg/method/linear/system_matrix.h>

#include <deque>

namespace excmg
{
  /// A level with its solution.
  struct Stage
  {
    const Level            &level;
    unsigned int            number;
    Vector                  u;
    std::unique_ptr<System> system;
    /// In a time step.
    const Storage *storage = nullptr;
  };

  /// The stages so far, coarsest first.
  using Stages = std::deque<Stage>;
} // namespace excmg
