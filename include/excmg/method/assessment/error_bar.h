#pragma once

#include <excmg/results.h>

namespace excmg
{
  /// A number of interest, as one level gives it.
  struct Reading
  {
    /// From the finite element function.
    double value = 0;

    /// The value that is extrapolated. For a probe, it comes from an
    /// interpolation of high order.
    double smooth_value = 0;

    /// A bound on what iteration and round-off have left in it.
    double noise = 0;
  };

  /// A quantity that has only its values.
  Quantity without_bar(const std::vector<Reading> &readings,
                       std::string                 reason);

  /// Extrapolates the readings of successive levels, coarsest first.
  /// doc/accuracy.md explains the rules and measures how well they hold. If a
  /// field jumps inside cells, no order that they seem to have is believed, and
  /// @p jump_error is the change that moving it by a cell could make.
  Quantity error_bar(const std::vector<Reading> &readings,
                     std::optional<double>       jump_error = std::nullopt);
} // namespace excmg
