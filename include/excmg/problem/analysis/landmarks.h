#pragma once

#include <excmg/problem/field.h>

namespace excmg
{
  /// What can be told of the parts of some formulas that depend on t alone.
  struct Landmarks
  {
    /// Ascending times from 0 to @p end. Among them are the zeros of
    /// differences like t - 5, where a narrow pulse would have its peak.
    std::vector<double> samples;

    /// The last time before each jump or kink, ascending. It has happened
    /// `resolution` times the end later.
    std::vector<double>     switches;
    static constexpr double resolution = 1e-15;

    /// The times of the rows at which a table turns enough to matter,
    /// ascending.
    std::vector<double> kinks;
  };

  Landmarks find_landmarks(const std::vector<Field> &fields, double end);
} // namespace excmg
