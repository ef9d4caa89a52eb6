#pragma once

#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// A constant from which to start on level 0, in the free nodes of its u.
  void set_nonlinear_start(Stage &stage, const Problem &problem);
} // namespace excmg
