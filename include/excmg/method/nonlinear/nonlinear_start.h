#pragma once

#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// Sets the free nodes of a stage's u to a constant from which level 0 can
  /// start.
  void set_nonlinear_start(Stage &stage, const Equation &equation);
} // namespace excmg
