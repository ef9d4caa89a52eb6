#pragma once

#include <cstddef>
#include <functional>

namespace excmg
{
  /**
   * Calls task(i) for each i < @p n_tasks, on up to @p n_threads threads, of
   * which the caller is one. A task must not throw.
   *
   * This stands in the place of an OpenMP loop, whose threads spin for
   * milliseconds and must all arrive before it ends. How they wait is fixed
   * before main() starts. Ours soon sleep, and the loop ends without one that
   * has not been given a core, so runs that share cores do not stall each
   * other.
   */
  void run_on_threads(std::size_t                             n_tasks,
                      unsigned int                            n_threads,
                      const std::function<void(std::size_t)> &task);

  /// Ends the threads that wait for work, for a process that is not ours. The
  /// next loop starts them again.
  void end_threads();
} // namespace excmg
