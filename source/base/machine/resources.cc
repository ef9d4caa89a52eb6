#include <excmg/base/machine/resources.h>

#include <sys/resource.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <limits>
#include <sstream>
#include <string>
#include <vector>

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

    /// The least value that a controller gives in any group above a process.
    /// @p value gets a group's folder, and whether it is of version 2.
    template <typename Value>
    double least_in_groups(const std::filesystem::path &membership,
                           const std::filesystem::path &mount,
                           const std::string           &controller,
                           const Value                 &value)
    {
      double        least = unlimited;
      std::ifstream lines(membership);
      for (std::string number, controllers, group;
           std::getline(lines, number, ':') &&
           std::getline(lines, controllers, ':') && std::getline(lines, group);)
        {
          const bool unified = controllers.empty();
          if (!unified &&
              ("," + controllers + ",").find("," + controller + ",") ==
                std::string::npos)
            continue;
          std::filesystem::path folder = unified ? mount : mount / controller;
          least = std::min(least, value(folder, unified));
          for (const std::filesystem::path &part :
               std::filesystem::path(group).relative_path())
            least = std::min(least, value(folder /= part, unified));
        }
      return least;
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

    /// A group without a quota has "max" or -1 in its place.
    double cores_in_group(const std::filesystem::path &folder,
                          const bool                   unified)
    {
      double quota  = 0;
      double period = 0;
      if (unified)
        std::ifstream(folder / "cpu.max") >> quota >> period;
      else
        {
          quota  = number_in(folder / "cpu.cfs_quota_us", "", 0);
          period = number_in(folder / "cpu.cfs_period_us", "", 0);
        }
      return quota > 0 && period > 0 ? quota / period : unlimited;
    }

    /// The count in a variable of the environment, or 0. Slurm lists one for
    /// each node, and writes 4, 4, 4, 1 as "4(x3),1".
    unsigned int count_in(const char *variable, const unsigned int node = 0)
    {
      // A larger number is no count of tasks or cores.
      constexpr long     most = 1'000'000;
      const char        *text = std::getenv(variable);
      std::istringstream list(text != nullptr ? text : "");
      long               count   = 0;
      long               to_pass = node;
      for (std::string item; to_pass >= 0 && std::getline(list, item, ',');)
        {
          const std::size_t times = item.find("(x");
          count                   = std::strtol(item.c_str(), nullptr, 10);
          to_pass -=
            times == std::string::npos ?
              1 :
              std::clamp(std::strtol(&item[times + 2], nullptr, 10), 1L, most);
        }
      return count > 0 && count < most ? static_cast<unsigned int>(count) : 0;
    }
  } // namespace

  double left_in_control_groups(const std::filesystem::path &membership,
                                const std::filesystem::path &mount)
  {
    return least_in_groups(membership, mount, "memory", left_in_group);
  }

  double cores_in_control_groups(const std::filesystem::path &membership,
                                 const std::filesystem::path &mount)
  {
    return least_in_groups(membership, mount, "cpu", cores_in_group);
  }

  unsigned int launched_tasks_on_node()
  {
    const unsigned int node    = count_in("SLURM_NODEID");
    unsigned int       in_step = count_in("SLURM_STEP_TASKS_PER_NODE", node);

    // A batch script sees the job's counts too, but is one process.
    if (in_step == 0 && (std::getenv("SLURM_STEP_ID") != nullptr ||
                         std::getenv("SLURM_STEPID") != nullptr))
      in_step = std::max(count_in("SLURM_TASKS_PER_NODE", node),
                         count_in("SLURM_NTASKS_PER_NODE"));
    return std::max({1U, in_step, count_in("OMPI_COMM_WORLD_LOCAL_SIZE"),
                     count_in("MPI_LOCALNRANKS")});
  }

  double cores_from_slurm(const unsigned int n_tasks_on_node)
  {
    const auto cores = [](const char *variable) {
      const unsigned int count = count_in(variable);
      return count > 0 ? count : unlimited;
    };
    return std::min(cores("SLURM_CPUS_PER_TASK"),
                    cores("SLURM_CPUS_ON_NODE") / n_tasks_on_node);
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
