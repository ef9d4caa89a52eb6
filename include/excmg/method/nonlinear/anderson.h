#pragma once

#include <excmg/algebra/vector.h>

#include <deque>
#include <optional>

namespace excmg
{
  /// Anderson's acceleration of a fixed-point iteration u += f(u).
  class Anderson
  {
  public:
    /// Takes note of an iterate and its correction. From the second call on,
    /// returns the mix of the last few whose correction is least.
    std::optional<Vector> next(const Vector &u, const Vector &correction);

    /// Forgets all but the last iterate.
    void restart() { history.clear(); }

  private:
    /// The changes from one call to the next in f, and in u + f.
    struct Change
    {
      Vector correction;
      Vector target;
    };

    /// Each change that is kept costs two vectors.
    static constexpr std::size_t depth = 4;

    std::deque<Change>    history;
    std::optional<Change> last;
  };
} // namespace excmg
