#pragma once

#include <array>
#include <cstddef>
#include <functional>

namespace excmg
{
  /// Compiled code that a formula calls with x, y, z and t.
  struct ExternalFunction
  {
    using Arguments = std::array<const double *, 4>;

    /// Sets out[i] from entry i of each argument, for i < n. Several threads
    /// call it at once.
    std::function<void(std::size_t n, const Arguments &in, double *out)>
      evaluate;

    /// The step of the central differences that stand for its derivatives.
    double difference_step = 0;
  };
} // namespace excmg
