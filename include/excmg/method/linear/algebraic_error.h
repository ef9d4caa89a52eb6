#pragma once

#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// Gives the matrix to solve with on a stage, in the place of its own.
  using OtherMatrix = std::function<const SystemMatrix &(const Stage &)>;

  /**
   * An estimate of A^-1 r: what iterating on would add to a stage's solution. A
   * small level is solved for it. On a large one, the rough part is scaled by
   * the diagonal, and the smooth part is solved for up to two levels below,
   * where that costs a sixty-fourth.
   */
  Vector algebraic_error(const Stage          &stage,
                         const SolverSettings &settings,
                         const Vector         &r,
                         const OtherMatrix    &other = nullptr);
} // namespace excmg
