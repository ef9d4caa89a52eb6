#pragma once

#include <chrono>
#include <filesystem>

namespace excmg
{
  /// The bytes that this process may still take, if @p n_ranks_on_node of its
  /// kind share the node. Heeds control groups and `ulimit`.
  double available_memory(unsigned int n_ranks_on_node = 1);

  /// The bytes that the tightest control group above a process has left, or
  /// infinity. @p membership lists its groups, which are mounted at @p mount.
  double left_in_control_groups(
    const std::filesystem::path &membership = "/proc/self/cgroup",
    const std::filesystem::path &mount      = "/sys/fs/cgroup");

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
