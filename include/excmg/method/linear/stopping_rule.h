#pragma once

#include <excmg/results.h>
#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// How one level is to be solved. One of its three rules applies.
  struct StoppingRule
  {
    /// Whether by the best means, instead of the user's iteration.
    bool outright = false;

    std::optional<unsigned int> steps;

    /// Relative to the load.
    std::optional<double> tolerance;

    /// The rms error that an iterate may keep.
    std::function<double(const Vector &)> allowed_error;

    /// Whether the tolerance is the user's, so that round-off is no excuse.
    bool is_binding = false;

    /// The most steps, over all corrections.
    unsigned int most_steps = 0;
  };

  /// The rule for the last stage.
  StoppingRule stopping_rule(const Stages &stages, const Problem &problem);

  /// The steps on level @p j of levels 0 to @p finest, where level 0 has cells
  /// of a relative size @p coarse_h.
  unsigned int scheduled_steps(const SolverSettings &settings,
                               unsigned int          j,
                               unsigned int          finest,
                               double                coarse_h);

  /// The same for a problem's own levels.
  unsigned int scheduled_steps(const Problem &problem, unsigned int j);

  /// Du and Ming's count for step @p k after the start or a switch.
  /// @p stiffness is the step times level 0's largest eigenvalue of M^-1 A.
  unsigned int parabolic_steps(const SolverSettings &settings,
                               unsigned int          j,
                               unsigned int          finest,
                               double                stiffness,
                               double                k);

  /// Up to this size, solving down to round-off takes no time to speak of.
  constexpr double most_nodes_to_round_off = 40000;
} // namespace excmg
