#pragma once

#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// The rms errors of the averaged gradient at interior nodes, and of its
  /// extrapolation at those that the level below has too. Each is empty if
  /// there are no such nodes.
  struct GradientErrors
  {
    std::optional<double> averaged;
    std::optional<double> extrapolated;
  };

  GradientErrors gradient_errors(const Stage   &stage,
                                 const Formula &exact_solution);
} // namespace excmg
