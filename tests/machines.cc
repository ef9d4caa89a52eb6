// Threads, ranks and limits, as other machines have them.

#include <excmg/base/machine/resources.h>
#include <excmg/base/machine/thread_pool.h>
#include <excmg/driver/memory.h>

#include <atomic>
#include <limits>
#include <thread>

#include "support.h"

namespace excmg::test
{
  namespace
  {
    /// Sets variables of the environment until it goes.
    class Variables
    {
    public:
      explicit Variables(std::map<const char *, const char *> given)
        : values(std::move(given))
      {
        for (const auto &[name, value] : values)
          setenv(name, value, 1);
      }
      ~Variables()
      {
        for (const auto &[name, value] : values)
          unsetenv(name);
      }

    private:
      std::map<const char *, const char *> values;
    };

    /// Asks all ranks whether to stop, as the program does.
    struct Interruptible : Observer
    {
      bool is_stopped() override { return world().max(0) > 0; }
    };
  } // namespace

  TEST(Threads, RunEveryTaskOnceAlsoFromWithinATaskAndAfterSleeping)
  {
    for (unsigned int round = 0; round < 3000; ++round)
      {
        const std::size_t             n_tasks = round % 40;
        std::vector<std::atomic<int>> n_calls(n_tasks);
        run_on_threads(n_tasks, 1 + round % 7, [&](const std::size_t task) {
          run_on_threads(3, 2, [&](std::size_t) { ++n_calls[task]; });
        });
        ASSERT_EQ(std::count(n_calls.begin(), n_calls.end(), 3), n_tasks);
        if (round % 100 == 0)
          std::this_thread::sleep_for(std::chrono::milliseconds(2));
      }
  }

  TEST(Threads, WorkAtTheSameTime)
  {
    // Each task waits for the other, and gives up after a minute.
    const Stopwatch  watch;
    std::atomic<int> n_started = 0;
    std::atomic<int> n_met     = 0;
    run_on_threads(2, 2, [&](std::size_t) {
      for (++n_started; n_started < 2 && watch.seconds() < 60;)
        std::this_thread::yield();
      n_met += n_started == 2 ? 1 : 0;
    });
    EXPECT_EQ(n_met, 2);
  }

  TEST(ControlGroups, AllowTheCoresOfTheTightestQuota)
  {
    const std::filesystem::path mount =
      write_file("cpu.max", "max 100000\n").parent_path();
    std::filesystem::create_directories(mount / "pod/box");
    std::filesystem::create_directories(mount / "cpu/old");
    write_file("pod/cpu.max", "150000 100000\n");
    write_file("pod/box/cpu.max", "400000 100000\n");
    write_file("cpu/cpu.cfs_quota_us", "-1\n");
    write_file("cpu/cpu.cfs_period_us", "100000\n");
    write_file("cpu/old/cpu.cfs_quota_us", "150000\n");
    write_file("cpu/old/cpu.cfs_period_us", "50000\n");
    const auto cores = [&](const std::string &membership) {
      return cores_in_control_groups(write_file("cgroup", membership), mount);
    };
    EXPECT_EQ(cores("0::/pod/box\n"), 1.5);
    EXPECT_EQ(cores("3:cpuset:/other\n2:cpu,cpuacct:/old\n"), 3);
    EXPECT_EQ(cores("0::/\n"), INFINITY);
  }

  TEST(Slurm, TellsTheTasksAndCoresOfThisNode)
  {
    const Variables job(
      {{"SLURM_TASKS_PER_NODE", "8(x2),3"}, {"SLURM_CPUS_ON_NODE", "24"}});
    EXPECT_EQ(launched_tasks_on_node(), 1);
    EXPECT_EQ(cores_from_slurm(8), 3);
    for (const auto &[node, n_tasks] : {std::pair{"0", 8}, {"1", 8}, {"2", 3}})
      {
        const Variables step({{"SLURM_STEP_ID", "0"}, {"SLURM_NODEID", node}});
        EXPECT_EQ(launched_tasks_on_node(), n_tasks);
      }
    const Variables step(
      {{"SLURM_STEP_TASKS_PER_NODE", "4"}, {"SLURM_CPUS_PER_TASK", "2"}});
    EXPECT_EQ(launched_tasks_on_node(), 4);
    EXPECT_EQ(cores_from_slurm(4), 2);
  }

  TEST(Indices, CountTheEntriesOfEachRankWithin32Bits)
  {
    for (const char *entry :
         {"Solver/Engine=assembled", "Solver/Iteration=AMG-CG"})
      for (const unsigned int n_ranks : {1, 2, 1000})
        {
          const double most = most_unknowns(
            problem_of(unit_box(3, 2, 2) + Entries{entry}), n_ranks);
          EXPECT_LT(27 * most / n_ranks, std::numeric_limits<int>::max());
          EXPECT_LT(8 * most, std::numeric_limits<int>::max());
          EXPECT_GT(most, 5e7);
        }
    EXPECT_EQ(most_unknowns(problem_of(unit_box(3, 2, 2)), 1), INFINITY);
  }

  // Hundreds of CG steps amplify the round-off, which differs between the
  // instruction sets. One coarse cell leaves the first levels uncut.
  TEST(Ranks, StayInStepOnUnlikeProcessors)
  {
    const InstructionSet widest = supported_instruction_sets().back();
    set_instruction_set(world().rank() % 2 == 0 ? widest :
                                                  InstructionSet::baseline);
    for (const char *mesh : {"Mesh/Cells=40, 1", "Mesh/Refinements=1"})
      {
        const Problem problem = problem_of(
          unit_box(2, 1, 4) +
          Entries{"Mesh/Cells=300, 1", mesh, "Equation/Diffusion=exp(6*x)",
                  "Boundary xmin/Value=1", "Boundary xmax/Value=0",
                  "Solver/Iteration=CG", "Solver/Initial guess=zero",
                  "Solver/Exact levels=0", "Solver/Tolerance=1e-10",
                  "Solver/Maximum iterations=1e5"});
        Interruptible observer;
        const Results results = Solution(problem, world(), observer).results();
        for (const LevelResult &level : results.levels)
          EXPECT_EQ(world().max(level.iterations), level.iterations);
        EXPECT_NEAR(results.inflows[0].quantity.value, 6 / (1 - std::exp(-6)),
                    1e-3);
      }
    set_instruction_set(widest);
  }
} // namespace excmg::test
