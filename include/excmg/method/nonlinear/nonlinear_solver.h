#pragma once

#include <excmg/method/linear/level_solver.h>

namespace excmg
{

  /**
   * Solves a nonlinear problem on a stage, from the guess in its u. Each
   * correction solves the linearized equation. Anderson's mixing makes up for
   * the terms that the linearization freezes, and a correction is shortened
   * while it raises the residual or leaves the formulas' range.
   */
  Outcome solve_nonlinear(Stage              &stage,
                          const Problem      &problem,
                          const StoppingRule &rule,
                          Observer           &observer);
} // namespace excmg
