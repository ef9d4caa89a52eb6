#pragma once

#include "support.h"

/// The measurement of the error bars, on problems whose answers are known.
namespace excmg::test
{
  /// One quantity of one run, beside its exact value.
  struct Trial
  {
    std::string  family;
    std::string  description;
    unsigned int n_levels;
    Quantity     quantity;
    double       exact;

    bool covers() const
    {
      return std::abs(quantity.best - exact) <=
             quantity.uncertainty.value_or(0) + 1e-15 * std::abs(exact);
    }
  };

  /// Draws one problem of each family for each seed in [first, end), and solves
  /// it with three levels, with four, and so on up to @p most_nodes.
  std::vector<Trial>
  run_trials(unsigned int first_seed, unsigned int end_seed, double most_nodes);

  struct Score
  {
    /// Of the trials of one family, or of all for an empty name.
    explicit Score(const std::vector<Trial> &trials,
                   const std::string        &family = "");

    unsigned int n_quantities = 0;
    unsigned int n_bars       = 0;
    unsigned int n_misses     = 0;

    /// The share of the quantities with five or more levels that have a bar.
    double share_with_bar = 0;

    /// The median of a bar over the error of the finest level's own value.
    double median_width = 0;

    double coverage() const
    {
      return 1 - static_cast<double>(n_misses) / n_bars;
    }
  };
} // namespace excmg::test
