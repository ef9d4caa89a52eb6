#pragma once

#include <stdexcept>

namespace excmg
{
  /// Thrown when CG meets a direction in which A is not positive, or a
  /// factorization finds A singular.
  class NotPositiveDefinite : public std::runtime_error
  {
  public:
    NotPositiveDefinite()
      : std::runtime_error("The matrix is not positive definite.")
    {
    }
  };

  /// Thrown when single precision turns out too coarse for a matrix. The
  /// iterate and its residual are still sound.
  class NeedsDoubles : public std::runtime_error
  {
  public:
    NeedsDoubles()
      : std::runtime_error("Single precision does not suffice.")
    {
    }
  };

  /// Thrown when the products of a solve are no longer finite.
  class Overflow : public std::runtime_error
  {
  public:
    Overflow()
      : std::runtime_error("The solution overflows.")
    {
    }
  };
} // namespace excmg
