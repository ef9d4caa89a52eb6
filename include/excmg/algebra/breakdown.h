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
