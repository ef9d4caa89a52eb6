#include <excmg/base/machine/interrupt.h>

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <ctime>

namespace excmg
{
  namespace
  {
    std::atomic<long> first_signal_ms = 0;

    bool ignores_hang_up = false;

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

  void outlive_the_screen()
  {
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);

    // Otherwise the next file that is opened would get the screen's text.
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
      if (fcntl(stream, F_GETFD) < 0)
        open("/dev/null", O_RDWR);
  }

  void note_hang_up_handler()
  {
    struct sigaction hang_up = {};
    ignores_hang_up          = sigaction(SIGHUP, nullptr, &hang_up) == 0 &&
                      hang_up.sa_handler == SIG_IGN;
  }

  void catch_interrupts()
  {
    std::signal(SIGINT, note_signal);
    std::signal(SIGTERM, note_signal);
    std::signal(SIGHUP, ignores_hang_up ? SIG_IGN : note_signal);
  }

  bool is_interrupted(const Communicator &communicator)
  {
    return communicator.max(first_signal_ms > 0 ? 1 : 0) > 0;
  }
} // namespace excmg
