#pragma once

#include "draw.h"

/// The measurement of the error bars, on problems whose answers are known.
namespace excmg::test
{
  /// One quantity of one run, beside its exact value.
  struct Trial
  {
    std::string  family;
    unsigned int seed;
    std::string  description;
    unsigned int n_levels;
    Quantity     quantity;
    double       exact;

    /// The error of the best value as a multiple of the bar. The exact one has
    /// its own round-off.
    double miss() const
    {
      return std::abs(quantity.best - exact) /
             (quantity.uncertainty.value_or(0) + 1e-14 * std::abs(exact) +
              1e-300);
    }
  };

  std::vector<Family> all_families();

  /// Draws the problem of a family for a seed, and solves it once, on three to
  /// seven levels of at most @p most_nodes.
  std::vector<Trial>
  run_trials(const Family &family, unsigned int seed, double most_nodes);

  struct Score
  {
    /// Of the trials of one family, or of all for an empty name.
    explicit Score(const std::vector<Trial> &trials,
                   const std::string        &family = "");

    unsigned int n_problems = 0;
    unsigned int n_bars     = 0;
    unsigned int n_misses   = 0;
    double       worst_miss = 0;

    /// The share of the quantities with four or more levels that have a bar.
    double share_with_bar = 0;

    /// With five levels, the median of a bar over the error of the finest
    /// level's own value.
    double median_width = NAN;

    double coverage() const
    {
      return 1 - static_cast<double>(n_misses) / n_bars;
    }
  };
} // namespace excmg::test
