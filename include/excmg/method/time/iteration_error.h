#pragma once

#include <excmg/method/linear/algebraic_error.h>
#include <excmg/method/time/stepping/time_stepper.h>

#include <map>

namespace excmg
{
  /// Estimates what the iterations of all steps so far have left in u.
  class IterationError
  {
  public:
    /// Both must outlive this object.
    IterationError(const TimeStepper &run, const TimeLevels &shared)
      : run(run)
      , shared(shared)
    {
    }

    /// @p residual is that of the last step.
    AlgebraicError on_level(unsigned int level, Vector residual);

  private:
    const SystemMatrix &long_step_matrix(const Stage &stage);

    const TimeStepper &run;
    const TimeLevels  &shared;

    /// The length of the long step, and its matrices by level. Finer levels are
    /// estimated with those of coarser ones.
    double                               long_step = 0;
    double                               made_at   = 0;
    std::map<unsigned int, SystemMatrix> long_step_matrices;
  };
} // namespace excmg
