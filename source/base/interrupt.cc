#include <excmg/base/interrupt.h>

#include <atomic>
#include <csignal>
#include <ctime>

namespace excmg
{
  namespace
  {
    std::atomic<long> first_signal_ms = 0;

    // mpirun and `timeout` may send one request twice in a row.
    void note_signal(const int number)
    {
      timespec now{};
      clock_gettime(CLOCK_MONOTONIC, &now);
      const long ms    = 1 + 1000 * now.tv_sec + now.tv_nsec / 1000000;
      long       first = 0;
      if (!first_signal_ms.compare_exchange_strong(first, ms) &&
          ms > first + 1000)
        {
          std::signal(number, SIG_DFL);
          std::raise(number);
        }
    }
  } // namespace

  void catch_interrupts()
  {
    std::signal(SIGINT, note_signal);
    std::signal(SIGTERM, note_signal);

    // A file that outgrows `ulimit` is then an error like a full disk.
    std::signal(SIGXFSZ, SIG_IGN);
  }

  bool is_interrupted(const Communicator &communicator)
  {
    return communicator.max(first_signal_ms > 0 ? 1 : 0) > 0;
  }
} // namespace excmg
