#pragma once

#include <optional>
#include <string>
#include <vector>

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

  struct Quantity
  {
    double value = 0;
    double best  = 0;

    /// The exact answer is expected within best +- uncertainty.
    std::optional<double> uncertainty;
    std::optional<double> order;

    /// If there is no uncertainty, why not.
    std::string no_basis;

    /// Whether the order was the same on the last two levels.
    bool steady = false;
    /// The part of the uncertainty that time steps cause.
    std::optional<double> time_uncertainty;
    /// The value of each level, coarsest first.
    std::vector<double> by_level;
  };

  /// Extrapolates the readings of successive levels, coarsest first.
  /// doc/accuracy.md explains the rules and measures how well they hold.
  /// If a field jumps inside cells, no order that they seem to have is
  /// believed, and @p jump_error is the change that moving it by a cell could
  /// make.
  Quantity error_bar(const std::vector<Reading> &readings,
                     std::optional<double>       jump_error = std::nullopt);
} // namespace excmg
