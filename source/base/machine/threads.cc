#include <excmg/base/machine/thread_pool.h>
#include <excmg/base/machine/threads.h>

#include <omp.h>

#include <algorithm>
#include <exception>
#include <numeric>

namespace excmg
{
  namespace
  {
    /// Less work than this does not repay waking a thread.
    constexpr std::size_t smallest_chunk = 8192;

    /// Enough for the cores of one socket to finish together.
    constexpr std::size_t most_chunks = 128;
  } // namespace

  unsigned int n_threads()
  {
    return omp_get_max_threads();
  }

  void set_n_threads(const unsigned int n)
  {
    omp_set_num_threads(static_cast<int>(n));
  }

  Chunks::Chunks(const std::size_t size, const std::size_t cost)
    : size(size)
    , n_chunks(std::min<std::size_t>(size, 1))
  {
    const std::size_t most =
      std::min({size, size * cost / smallest_chunk, most_chunks});
    while (0 < n_chunks && 2 * n_chunks <= most)
      n_chunks *= 2;
  }

  void Chunks::run(const std::size_t                       first,
                   const std::size_t                       step,
                   const std::function<void(std::size_t)> &chunk) const
  {
    // Most sweeps of a small level are one chunk, and need nothing below.
    if (n_chunks <= first + step)
      return first < n_chunks ? chunk(first) : void();

    std::vector<std::exception_ptr> errors(n_chunks);
    run_on_threads((n_chunks - first + step - 1) / step, n_threads(),
                   [&](const std::size_t task) {
                     const std::size_t c = first + task * step;
                     try
                       {
                         chunk(c);
                       }
                     catch (...)
                       {
                         errors[c] = std::current_exception();
                       }
                   });
    for (const std::exception_ptr &error : errors)
      if (error)
        std::rethrow_exception(error);
  }

  void Chunks::for_each(const Body &body) const
  {
    run(0, 1, [&](const std::size_t c) { body(start(c), start(c + 1)); });
  }

  void Chunks::for_each_apart(const Body &body) const
  {
    for (const std::size_t parity : {0, 1})
      run(parity, 2,
          [&](const std::size_t c) { body(start(c), start(c + 1)); });
  }

  double
  Chunks::sum(const std::function<double(std::size_t, std::size_t)> &body) const
  {
    const std::vector<double> sums = map(body);
    return std::accumulate(sums.begin(), sums.end(), 0.);
  }
} // namespace excmg
