#pragma once

#include <array>
#include <cstdint>

namespace excmg
{
  /// A position. The coordinates that a problem lacks are zero.
  using Point = std::array<double, 3>;

  /// The position of a node or a cell in a lattice, or a count per axis.
  using Index = std::array<std::int64_t, 3>;

  inline std::int64_t product(const Index &n)
  {
    return n[0] * n[1] * n[2];
  }

  /// The number of entry @p i in a lattice of size @p n, with x fastest.
  inline std::int64_t flatten(const Index &i, const Index &n)
  {
    return i[0] + n[0] * (i[1] + n[1] * i[2]);
  }

  inline Index unflatten(const std::int64_t number, const Index &n)
  {
    return {number % n[0], number / n[0] % n[1], number / (n[0] * n[1])};
  }

  /// Corner @p c of the cell @p i. Bit d of c is the step along axis d.
  inline Index corner(const Index &i, const unsigned int c)
  {
    return {i[0] + (c & 1U), i[1] + (c >> 1U & 1U), i[2] + (c >> 2U & 1U)};
  }

  /// The 2-point Gauss rule on [0, 1]. Both weights are 1/2.
  constexpr std::array<double, 2> gauss_points = {0.21132486540518711775,
                                                  0.78867513459481288225};
} // namespace excmg
