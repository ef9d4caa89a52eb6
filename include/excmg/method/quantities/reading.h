#pragma once

#include <excmg/results.h>

namespace excmg
{
  /// What a level has changed in the whole field: in u, and in the fourth-order
  /// solution. Zero where there are too few levels below.
  struct FieldChanges
  {
    Norms of_u;
    Norms of_fourth_order;
  };

  /// What keeps a quantity from having a bar, whatever its levels show.
  struct Obstacle
  {
    std::string reason;
    std::string cure;

    /// Whether it stays on all finer levels.
    bool is_lasting = false;
  };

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

    /// The part of the change from the level below that only the finer
    /// interpolation has made.
    double by_interpolation = 0;

    FieldChanges            field    = {};
    std::optional<Obstacle> obstacle = std::nullopt;

    /// That of the stage.
    double ramp_width = 0;

    /// Of a measure: what it gains as u rises by 1, the size of what it sums,
    /// and the change that a jump in its own formula could make.
    double                sensitivity = 0;
    double                extent      = 0;
    std::optional<double> of_jumps    = std::nullopt;

    /// An error that no refinement shows, as that of a well's model.
    double doubt = 0;

    /// Of a derived number: those of the quantities that it is made of, and the
    /// t of its formula.
    std::vector<Reading> operands = {};
    double               time     = 0;
  };

  class Archive;
  void exchange_with(Archive &archive, Reading &reading);
} // namespace excmg
