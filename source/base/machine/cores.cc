#include <excmg/base/machine/cores.h>
#include <excmg/base/machine/instruction_set.h>
#include <excmg/base/machine/resources.h>

#include <omp.h>
#include <sched.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    cpu_set_t cores_of_process()
    {
      cpu_set_t cores;
      CPU_ZERO(&cores);
      sched_getaffinity(0, sizeof(cores), &cores);

      // OpenMP has made its places from the cores that the process was given.
      for (int place = 0; place < omp_get_num_places(); ++place)
        {
          std::vector<int> members(omp_get_place_num_procs(place));
          omp_get_place_proc_ids(place, members.data());
          for (const int core : members)
            CPU_SET(core, &cores);
        }
      return cores;
    }

    /// A core that n ranks may use counts as 1 / n.
    double share_of_bound_cores(const Communicator &communicator)
    {
      const cpu_set_t     cores = cores_of_process();
      std::vector<double> n_users(CPU_SETSIZE);
      for (unsigned int core = 0; core < n_users.size(); ++core)
        n_users[core] = CPU_ISSET(core, &cores) ? 1 : 0;
      communicator.sum_on_node(n_users);

      double share = 0;
      for (unsigned int core = 0; core < n_users.size(); ++core)
        if (CPU_ISSET(core, &cores))
          share += 1 / n_users[core];
      return share;
    }
  } // namespace

  unsigned int available_threads(const Communicator &communicator)
  {
    const unsigned int n_ranks =
      std::max(communicator.size_on_node(), launched_tasks_on_node());
    const double share = std::min(
      {share_of_bound_cores(communicator),
       std::ceil(cores_in_control_groups() / n_ranks),
       cores_from_slurm(n_ranks), static_cast<double>(omp_get_max_threads()),
       static_cast<double>(omp_get_thread_limit())});

    // Three thirds of a core must not round down to none.
    constexpr double round_off = 1e-6;
    return std::max(static_cast<unsigned int>(share + round_off), 1U);
  }

  void agree_on_instruction_set(const Communicator &communicator)
  {
    set_instruction_set(static_cast<InstructionSet>(
      communicator.min(static_cast<double>(instruction_set()))));
  }

  void unbind_this_thread()
  {
    if (omp_get_num_places() == 0)
      return;
    const cpu_set_t cores = cores_of_process();
    sched_setaffinity(0, sizeof(cores), &cores);
  }
} // namespace excmg
