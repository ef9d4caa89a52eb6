#pragma once

#include <excmg/algebra/vector.h>

#include <deque>

namespace excmg
{
  /// Extrapolates the solution of one level in time, from its last steps.
  class Predictor
  {
  public:
    /// Takes note of a step, and forgets those that @p degree does not need.
    void add(double length, Vector increment, unsigned int degree);

    /// Keeps the last increment, but predicts from none so far.
    void restart() { n_usable = 0; }

    /// Adds @p factor times the increment that it expects of the next step.
    void add_prediction(double length, double factor, Vector &w) const;

    const Vector &last_increment() const { return steps.front().second; }
    Predictor     copy() const;

  private:
    std::vector<double> weights(double length, std::size_t degree) const;

    /// The latest comes first.
    std::deque<std::pair<double, Vector>> steps;
    std::size_t                           n_usable = 0;
  };
} // namespace excmg
