#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <memory>

namespace excmg
{
  class Formula;
  class Table;

  /// Compiled code that a formula calls with up to four arguments: a user's
  /// function of x, y, z and t, or one of ours of one number.
  struct ExternalFunction
  {
    using Arguments = std::array<const double *, 4>;

    /// Sets out[i] from entry i of each argument, for i < n. Several threads
    /// call it at once.
    std::function<void(std::size_t n, const Arguments &in, double *out)>
      evaluate;

    /// The step of the central differences that stand for its derivatives.
    double difference_step = 0;

    /// What one of a single argument may offer: its derivative there, its least
    /// and greatest value between two arguments, and the table that it reads.
    std::function<Formula(const Formula &)>                  slope  = nullptr;
    std::function<std::pair<double, double>(double, double)> bounds = nullptr;
    const Table                                             *table  = nullptr;
  };

  template <typename Function>
  std::shared_ptr<ExternalFunction> function_of_one(const Function &function)
  {
    return std::make_shared<ExternalFunction>(ExternalFunction{
      [function](const std::size_t n, const ExternalFunction::Arguments &in,
                 double *out) {
        for (std::size_t i = 0; i < n; ++i)
          out[i] = function(in[0][i]);
      }});
  }
} // namespace excmg
