#pragma once

#include <filesystem>

namespace excmg
{
  /// The bytes that the tightest control group above a process has left, or
  /// infinity. @p membership lists its groups, which are mounted at @p mount.
  double left_in_control_groups(
    const std::filesystem::path &membership = "/proc/self/cgroup",
    const std::filesystem::path &mount      = "/sys/fs/cgroup");
} // namespace excmg
