#include <excmg/base/resources.h>

#include <sys/resource.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <string>

namespace excmg
{
  namespace
  {
    constexpr double unlimited = std::numeric_limits<double>::infinity();

    /// The number that follows @p key in a file, or its first word for no key.
    double number_in(const std::filesystem::path &path,
                     const std::string           &key,
                     const double                 otherwise)
    {
      std::ifstream file(path);
      for (std::string word; word != key && file >> word;)
        ;
      double value = 0;
      return file >> value ? value : otherwise;
    }

    double own_bytes(const std::string &key)
    {
      return 1024 * number_in("/proc/self/status", key, 0);
    }

    /// What the tightest control group above this process has left. Cached
    /// files give way, so only anonymous memory counts as taken.
    double left_in_control_groups()
    {
      double        left = unlimited;
      std::ifstream groups("/proc/self/cgroup");
      for (std::string line; std::getline(groups, line);)
        {
          const bool unified = line.rfind("0::", 0) == 0;
          if (!unified && line.find(":memory:") == std::string::npos)
            continue;
          const std::string root =
            unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
          for (std::filesystem::path group = line.substr(line.rfind(':') + 1);;
               group                       = group.parent_path())
            {
                                    const std::filesystem::path folder = root + group.string();
                                    left                               = std::min(
                                                                    left, number_in(folder / (unified ? "memory.max" :
                                                                                                        "memory.limit_in_bytes"),
                                                                                    "", unlimited) -
                                                                            number_in(folder / "memory.stat",
                                  unified ? "anon" : "total_rss", 0));
                                    if (group == group.parent_path())
                break;
            }
        }
      return left;
    }
  } // namespace

  double available_memory(const unsigned int n_ranks_on_node)
  {
    double left =
      std::min(1024 * number_in("/proc/meminfo", "MemAvailable:", unlimited),
               left_in_control_groups()) /
      n_ranks_on_node;
    for (const auto &[resource, taken] :
         {std::pair{RLIMIT_AS, "VmSize:"}, {RLIMIT_DATA, "VmData:"}})
      if (rlimit limit{};
          getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        left = std::min(left,
                        static_cast<double>(limit.rlim_cur) - own_bytes(taken));
    return std::max(left, 0.);
  }

  double resident_memory()
  {
    return own_bytes("VmRSS:");
  }

  double peak_memory()
  {
    return own_bytes("VmHWM:");
  }
} // namespace excmg
