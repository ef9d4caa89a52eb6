#pragma once

#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// Makes the system to solve with on a stage, in the place of its own.
  using OtherSystem = std::function<std::unique_ptr<System>(const Stage &)>;

  /**
   * An estimate of A^-1 r on the last stage: what iterating on would add to the
   * solution. A small level is solved for it. On a large one, the rough part is
   * scaled by the diagonal, and the smooth part is solved for up to two levels
   * below, where that costs a sixty-fourth.
   */
  Vector algebraic_error(const Stages         &stages,
                         const SolverSettings &settings,
                         const Vector         &r,
                         const OtherSystem    &other = nullptr);
} // namespace excmg
