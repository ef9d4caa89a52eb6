#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

namespace excmg
{
  /// A position. The coordinates that a problem lacks are zero.
  using Point = std::array<double, 3>;

  /// The point @p a plus a multiple of a direction.
  inline Point
  moved(const Point &a, const double factor, const Point &direction)
  {
    return {a[0] + factor * direction[0], a[1] + factor * direction[1],
            a[2] + factor * direction[2]};
  }

  inline Point difference(const Point &a, const Point &b)
  {
    return moved(a, -1, b);
  }

  inline double dot(const Point &a, const Point &b)
  {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }

  inline Point cross(const Point &a, const Point &b)
  {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2],
            a[0] * b[1] - a[1] * b[0]};
  }

  inline double length(const Point &a)
  {
    return std::sqrt(dot(a, a));
  }

  inline Point scaled(const double factor, const Point &a)
  {
    return moved({}, factor, a);
  }

  /// The direction of a vector, and zero for one that has none.
  inline Point unit(const Point &a)
  {
    const double size = length(a);
    return size > 0 ? scaled(1 / size, a) : a;
  }

  /// The point at the fraction @p t of the way from a to b.
  inline Point between(const Point &a, const Point &b, const double t)
  {
    return moved(a, t, difference(b, a));
  }

  /// A matrix, by rows.
  using Matrix3 = std::array<Point, 3>;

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

  /// The cell that has a node as its corner @p c.
  inline Index cell_at(const Index &node, const unsigned int c)
  {
    return {node[0] - (c & 1U), node[1] - (c >> 1U & 1U),
            node[2] - (c >> 2U & 1U)};
  }

  /// The lowest and the highest corner of the box around the first @p n points.
  template <typename Points>
  std::pair<Point, Point> bounding_box(const Points     &points,
                                       const std::size_t n)
  {
    std::pair<Point, Point> box = {points[0], points[0]};
    for (std::size_t i = 1; i < n; ++i)
      for (unsigned int d = 0; d < 3; ++d)
        {
          box.first[d]  = std::min(box.first[d], points[i][d]);
          box.second[d] = std::max(box.second[d], points[i][d]);
        }
    return box;
  }

  /// That box with a margin along its first @p dim axes.
  inline std::pair<Point, Point> widened(std::pair<Point, Point> box,
                                         const double            margin,
                                         const unsigned int      dim)
  {
    for (unsigned int d = 0; d < dim; ++d)
      {
        box.first[d] -= margin;
        box.second[d] += margin;
      }
    return box;
  }

  /// The 2-point Gauss rule on [0, 1]. Both weights are 1/2.
  constexpr std::array<double, 2> gauss_points = {0.21132486540518711775,
                                                  0.78867513459481288225};
} // namespace excmg
