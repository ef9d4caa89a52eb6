#pragma once

#include <excmg/method/linear/level_solver.h>

namespace excmg
{
  /// Solves a nonlinear problem on a stage, steady or in a time step. It starts
  /// from the guess in its u, and if that leads nowhere, from safer ones.
  Outcome solve_nonlinear(Stage              &stage,
                          const Problem      &problem,
                          const StoppingRule &rule,
                          Observer           &observer);
} // namespace excmg
