#pragma once

#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// The linear problem whose solution corrects an iterate, with the iterate's
  /// residual. See Equation::linearized().
  struct Linearization
  {
    /// Takes the level and the time step from @p stage, but not its u. The
    /// equation has been linearized.
    Linearization(const Stage &stage, const Equation &linear, const Vector &u);

    std::shared_ptr<SystemMatrix> matrix;
    std::unique_ptr<Load>         load;
    Load::Residual                residual;
  };
} // namespace excmg
