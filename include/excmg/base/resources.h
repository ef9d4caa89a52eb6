#pragma once

#include <chrono>

namespace excmg
{
  /// The bytes that this process may still take, if @p n_ranks_on_node of its
  /// kind share the node. Heeds control groups and `ulimit`.
  double available_memory(unsigned int n_ranks_on_node = 1);

  /// The resident memory of this process: now, and at its peak.
  double resident_memory();
  double peak_memory();

  class Stopwatch
  {
  public:
    double seconds() const
    {
      return std::chrono::duration<double>(Clock::now() - start).count();
    }

  private:
    using Clock             = std::chrono::steady_clock;
    Clock::time_point start = Clock::now();
  };
} // namespace excmg
