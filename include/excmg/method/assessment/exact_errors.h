#pragma once

#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// u minus the exact solution at the nodes, and zero where that is 0/0.
  Vector nodal_error(const Level &level, const Field &exact, const Vector &u);

  /// Fills in the errors of a stage. @p correction is the fourth-order one, and
  /// is empty on level 0.
  void measure_errors(const Stage &stage,
                      const Field &exact,
                      Vector       correction,
                      LevelResult &result);
} // namespace excmg
