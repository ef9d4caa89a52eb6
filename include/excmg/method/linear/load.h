#pragma once

#include <excmg/method/level/operator.h>

namespace excmg
{
  /**
   * The term M du/dt at the end of a time step, where du/dt = weight u - past.
   * For a step of length tau from u0, backward Euler has the weight 1 / tau
   * and past = weight u0. Crank-Nicolson has 2 / tau, and adds du/dt at u0 to
   * that. So a step of either is a steady problem with the data of its end.
   */
  struct Storage
  {
    double          weight = 0;
    Vector          past;
    const Operator *mass = nullptr;
    /// u0, while a nonlinear step is solved.
    const Vector *start = nullptr;
  };
} // namespace excmg
