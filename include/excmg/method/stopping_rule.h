#pragma once

#include <excmg/method/results.h>
#include <excmg/method/stage.h>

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
} // namespace excmg
