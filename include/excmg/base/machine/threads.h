#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace excmg
{
  /// The threads of a sweep. It is OpenMP's number, so that users and the
  /// library's callers can set it as they are used to.
  unsigned int n_threads();
  void         set_n_threads(unsigned int n);

  /**
   * [0, size) in contiguous chunks, which threads take in turn. The chunks do
   * not depend on the number of threads, so neither do sums over them.
   */
  class Chunks
  {
  public:
    using Body = std::function<void(std::size_t begin, std::size_t end)>;

    /// @p cost is the work of one item, in units of one vector entry.
    explicit Chunks(std::size_t size, std::size_t cost = 1);

    /// Runs every chunk, and passes on the exception of the first that throws.
    void for_each(const Body &body) const;

    /// The same, but neighbouring chunks never run at the same time.
    void for_each_apart(const Body &body) const;

    /// The results of @p body for each chunk, in order.
    template <typename Function>
    auto map(const Function &body) const
    {
      std::vector<decltype(body(0, 0))> results(n_chunks);
      run(0, 1, [&](const std::size_t c) {
        results[c] = body(start(c), start(c + 1));
      });
      return results;
    }

    double
    sum(const std::function<double(std::size_t, std::size_t)> &body) const;

  private:
    std::size_t start(const std::size_t chunk) const
    {
      return size * chunk / n_chunks;
    }
    void run(std::size_t                             first,
             std::size_t                             step,
             const std::function<void(std::size_t)> &chunk) const;

    std::size_t size;
    std::size_t n_chunks;
  };
} // namespace excmg
