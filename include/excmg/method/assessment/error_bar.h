#pragma once

#include <excmg/method/quantities/reading.h>

namespace excmg
{
  /// What is known beforehand of how the errors fall.
  struct Roughness
  {
    /// If a field jumps inside cells: the change that moving it by a cell could
    /// make.
    std::optional<double> of_jumps;

    /// Whether u is infinite at a point source, and whether one lies off the
    /// nodes.
    bool has_pole         = false;
    bool has_loose_source = false;

    /// The width of the time steps' error.
    double of_steps = 0;

    /// For a reading between electrodes: whether all levels spread them over
    /// their nodes alike.
    std::optional<bool> has_even_electrodes = std::nullopt;
  };

  /// A quantity that has only its values.
  Quantity without_bar(const std::vector<Reading> &readings,
                       std::string                 reason);

  /// Extrapolates the readings of successive levels, coarsest first.
  /// doc/accuracy.md explains the rules and measures how well they hold.
  Quantity error_bar(const std::vector<Reading> &readings,
                     const Roughness            &roughness = {});

  /// What the time steps have cost a quantity: what to add to it, and how far
  /// that may be off.
  struct StepError
  {
    double shift;
    double width;
  };

  /// From a quantity's @p values with whole, halved and perhaps quartered steps
  /// of a scheme of that order, which may be those of a coarser level.
  StepError step_error(const std::vector<double> &values,
                       unsigned int               order,
                       bool                       is_of_coarser_level);
} // namespace excmg
