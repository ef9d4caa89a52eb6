#pragma once

#include <excmg/problem/field.h>

#include <optional>

namespace excmg
{
  enum class Scheme
  {
    crank_nicolson,
    backward_euler
  };

  /// The `Time` section. An empty optional stands for "automatic".
  struct TimeSettings
  {
    /// The list of more steps would itself take gigabytes, in the history.
    static constexpr std::size_t most_steps = 10000000;

    /// Times that differ by this share of the run differ only by round-off.
    static constexpr double same_time = 1e-12;

    /// A step must span so many times that the data can tell apart, since it
    /// may be taken in halves of four parts each.
    static constexpr double fewest_distinct_times = 16;

    /// A run ends once u has grown past this, while the sums of its squares are
    /// still finite.
    static constexpr double largest_u = 1e130;

    double end = 1;
    /// A formula in t.
    std::optional<Field> step;
    double               tolerance = 1e-4;
    Scheme               scheme    = Scheme::crank_nicolson;
    Field                initial_value;
    /// Whether each level starts from its steady solution instead.
    bool starts_steady = false;
    /// Ascending, from 0 to the end.
    std::vector<double> output_times;
    /// The degree of the polynomial through earlier steps that predicts one.
    std::optional<unsigned int> predictor;

    unsigned int order() const
    {
      return scheme == Scheme::crank_nicolson ? 2 : 1;
    }

    /// Without output times, a run is shown at its start and after so many even
    /// intervals.
    static constexpr int n_default_intervals = 10;

    /// The end is always shown, and so is the step at which a run is stopped.
    std::size_t most_frames() const
    {
      return 1 +
             (output_times.empty() ? n_default_intervals : output_times.size());
    }

    /// The times that steps must land on: the output times and the end.
    std::vector<double> stops() const;

    /// Where the steps of the formula end. Refuses one that is not positive.
    std::vector<double> fixed_steps() const;
  };
} // namespace excmg
