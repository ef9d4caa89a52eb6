#pragma once

#include <excmg/method/linear/level_solver.h>

namespace excmg
{
  /// How a nonlinear iteration ended.
  struct NewtonOutcome : Outcome
  {
    /// Whether it met an iterate that the formulas refuse.
    bool met_refusal = false;
  };

  /**
   * Solves a nonlinear equation on a stage, from the guess in its u. Each
   * correction solves the linearized equation. Anderson's mixing makes up for
   * the terms that the linearization freezes, and a correction is shortened
   * while it raises the residual or leaves the formulas' range. If they refuse
   * the guess itself, so does this.
   */
  NewtonOutcome run_newton(Stage                &stage,
                           const Equation       &equation,
                           const SolverSettings &settings,
                           const StoppingRule   &rule,
                           Observer             &observer);
} // namespace excmg
