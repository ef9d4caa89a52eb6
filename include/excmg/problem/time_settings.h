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

    double end = 1;
    /// A formula in t.
    std::optional<Field> step;
    double               tolerance = 1e-4;
    Scheme               scheme    = Scheme::crank_nicolson;
    Field                initial_value;
    /// Ascending, from 0 to the end.
    std::vector<double> output_times;
    /// The degree of the polynomial through earlier steps that predicts one.
    std::optional<unsigned int> predictor;

    unsigned int order() const
    {
      return scheme == Scheme::crank_nicolson ? 2 : 1;
    }

    /// The times that steps must land on: the output times and the end.
    std::vector<double> stops() const;

    /// Where the steps of the formula end. Refuses one that is not positive.
    std::vector<double> fixed_steps() const;
  };
} // namespace excmg
