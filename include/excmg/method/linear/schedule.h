#pragma once

#include <excmg/problem/problem.h>

/// The fixed counts of iterations that `Steps` and `Schedule` ask for.
namespace excmg
{
  /// What the parabolic schedule needs to know of a time step.
  struct ParabolicStep
  {
    /// Its length times level 0's largest eigenvalue of M^-1 A.
    double stiffness;

    /// Its number k, counted from the start or from the last switch of the
    /// data.
    double age;
  };

  /// The count on level @p j of levels 0 to @p finest, where level 0 has cells
  /// of the relative size @p coarse_h. Only a run in time has a @p step.
  unsigned int
  scheduled_iterations(const SolverSettings               &settings,
                       unsigned int                        j,
                       unsigned int                        finest,
                       double                              coarse_h,
                       const std::optional<ParabolicStep> &step = std::nullopt);

  /// The same for a problem's own levels. Its finest is that of `Refinements`,
  /// also where a target ends the run earlier.
  unsigned int scheduled_iterations(const Problem                      &problem,
                                    unsigned int                        j,
                                    const std::optional<ParabolicStep> &step);
} // namespace excmg
