#include <excmg/base/assertion.h>
#include <excmg/base/machine/cores.h>
#include <excmg/base/machine/thread_pool.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <limits>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace excmg
{
  namespace
  {
    /// A place where threads wait for a condition on atomic variables.
    class WaitingRoom
    {
    public:
      template <typename Condition>
      void wait_until(const Condition &holds)
      {
        // Longer than most gaps between two sweeps, and than it takes to wake a
        // thread. Meanwhile any other thread may have the core.
        constexpr std::chrono::microseconds patience(300);
        using Clock = std::chrono::steady_clock;
        for (const auto end = Clock::now() + patience; Clock::now() < end;
             std::this_thread::yield())
          if (holds())
            return;

        std::unique_lock lock(mutex);
        ++n_sleeping;
        changed.wait(lock, holds);
        --n_sleeping;
      }

      void notify()
      {
        if (n_sleeping == 0)
          return;
        const std::lock_guard lock(mutex);
        changed.notify_all();
      }

    private:
      std::mutex                mutex;
      std::condition_variable   changed;
      std::atomic<unsigned int> n_sleeping = 0;
    };

    /// The tasks that no thread has taken yet. It fits one atomic word.
    struct alignas(std::uint64_t) OpenTasks
    {
      std::uint16_t first     = 0;
      std::uint16_t end       = 0;
      std::uint32_t n_threads = 0;

      bool are_for(const unsigned int thread) const
      {
        return first < end && thread < n_threads;
      }

      /// Batches shrink, so that threads sweep long stretches of memory and yet
      /// finish together.
      OpenTasks after_a_batch() const
      {
        const unsigned int batch = (end - first + n_threads - 1) / n_threads;
        return {static_cast<std::uint16_t>(first + batch), end, n_threads};
      }
    };

    class Pool
    {
    public:
      /// Returns false if the pool is busy with another loop.
      bool try_run(const OpenTasks                        &all,
                   const std::function<void(std::size_t)> &given_task)
      {
        if (is_busy.exchange(true))
          return false;
        grow(std::min<unsigned int>(all.n_threads, all.end));
        task         = &given_task;
        n_unfinished = all.end;

        // The caller always starts at the front, which its cache still holds.
        open = all.after_a_batch();
        for_work.notify();
        run_batch(all);
        help(0);
        for_the_end.wait_until([this] { return n_unfinished == 0; });
        is_busy = false;
        return true;
      }

      void end_threads()
      {
        if (is_busy.exchange(true))
          return;
        is_ending = true;
        for_work.notify();
        for (std::thread &thread : std::exchange(threads, {}))
          thread.join();
        size      = 1;
        is_ending = false;
        is_busy   = false;
      }

    private:
      void grow(const unsigned int n_threads)
      try
        {
          for (; size < n_threads; ++size)
            threads.emplace_back([this, number = size] { serve(number); });
        }
      catch (const std::system_error &)
        {
          // The system allows no more threads, so those that exist do the work.
          size = std::numeric_limits<unsigned int>::max();
        }

      void serve(const unsigned int thread)
      {
        unbind_this_thread();
        while (!is_ending)
          {
            for_work.wait_until(
              [&] { return open.load().are_for(thread) || is_ending; });
            help(thread);
          }
      }

      void help(const unsigned int thread)
      {
        for (OpenTasks seen = open; seen.are_for(thread); seen = open)
          if (open.compare_exchange_weak(seen, seen.after_a_batch()))
            run_batch(seen);
      }

      void run_batch(const OpenTasks &from)
      {
        const unsigned int end = from.after_a_batch().first;
        for (unsigned int i = from.first; i < end; ++i)
          (*task)(i);
        if (const unsigned int n_done = end - from.first;
            n_unfinished.fetch_sub(n_done) == n_done)
          for_the_end.notify();
      }

      const std::function<void(std::size_t)> *task = nullptr;
      unsigned int                            size = 1;

      std::vector<std::thread> threads;

      std::atomic<bool>         is_busy      = false;
      std::atomic<bool>         is_ending    = false;
      std::atomic<OpenTasks>    open         = OpenTasks();
      std::atomic<unsigned int> n_unfinished = 0;
      WaitingRoom               for_work;
      WaitingRoom               for_the_end;
    };

    /// Its threads may sleep until the process ends, so it is never destroyed.
    Pool &pool()
    {
      static Pool &only = *new Pool;
      return only;
    }
  } // namespace

  void end_threads()
  {
    pool().end_threads();
  }

  void run_on_threads(const std::size_t                       n_tasks,
                      const unsigned int                      n_threads,
                      const std::function<void(std::size_t)> &task)
  {
    EXCMG_ASSERT(n_tasks <= std::numeric_limits<std::uint16_t>::max(),
                 "Work comes in a few large tasks.");
    if (n_tasks < 2 || n_threads < 2 ||
        !pool().try_run({0, static_cast<std::uint16_t>(n_tasks), n_threads},
                        task))
      for (std::size_t i = 0; i < n_tasks; ++i)
        task(i);
  }
} // namespace excmg
