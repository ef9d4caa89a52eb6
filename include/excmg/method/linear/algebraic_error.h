#pragma once

#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// What the iteration has left undone on a level. Without a correction, that
  /// is not known.
  struct AlgebraicError
  {
    /// What iterating on would add to u.
    Vector correction;

    /// The imbalance of the flows that this explains.
    double sum_of_residual = 0;
  };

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
