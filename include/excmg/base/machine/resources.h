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

  /// The cores' worth of time that those groups allow, or infinity.
  double cores_in_control_groups(
    const std::filesystem::path &membership = "/proc/self/cgroup",
    const std::filesystem::path &mount      = "/sys/fs/cgroup");

  /// The processes that mpirun or srun has started on this node, as far as the
  /// environment tells, and otherwise 1.
  unsigned int launched_tasks_on_node();

  /// The cores that Slurm grants each of so many tasks here, or infinity.
  double cores_from_slurm(unsigned int n_tasks_on_node);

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
