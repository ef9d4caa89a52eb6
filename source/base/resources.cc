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
      file.imbue(std::locale::classic());
      for (std::string word; word != key && file >> word;)
        ;
      double value = 0;
      return file >> value ? value : otherwise;
    }

    double own_bytes(const std::string &key)
    {
      return 1024 * number_in("/proc/self/status", key, 0);
    }

    /// Cached files give way, so only anonymous memory counts as taken.
    double left_in_group(const std::filesystem::path &folder,
                         const bool                   unified)
    {
      const char *limit = unified ? "memory.max" : "memory.limit_in_bytes";
      const char *taken = unified ? "anon" : "total_rss";
      return number_in(folder / limit, "", unlimited) -
             number_in(folder / "memory.stat", taken, 0);
    }
  } // namespace

  double left_in_control_groups(const std::filesystem::path &membership,
                                const std::filesystem::path &mount)
  {
    double        left = unlimited;
    std::ifstream lines(membership);
    for (std::string number, controllers, group;
         std::getline(lines, number, ':') &&
         std::getline(lines, controllers, ':') && std::getline(lines, group);)
      {
        const bool unified = controllers.empty();
        if (!unified &&
            ("," + controllers + ",").find(",memory,") == std::string::npos)
          continue;
        std::filesystem::path folder = unified ? mount : mount / "memory";
        left = std::min(left, left_in_group(folder, unified));
        for (const std::filesystem::path &part :
             std::filesystem::path(group).relative_path())
          left = std::min(left, left_in_group(folder /= part, unified));
      }
    return left;
  }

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
