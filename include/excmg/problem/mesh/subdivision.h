#pragma once

#include <excmg/problem/mesh/shape.h>

#include <functional>

/**
 * A reference cell whose edges are divided into n parts. Its nodes are the
 * multiples of 1/n, given as integers. A simplex is divided as Freudenthal did,
 * which is what Bey's rule makes of it step by step: the children keep to six
 * shapes, and so errors have the expansion that extrapolation needs.
 */
namespace excmg
{
  /// The vertices of a small cell. Half of those in a simplex are mirrored.
  using SubCell = std::array<Index, 8>;

  inline Point reference_of(const Index &node, const std::int64_t n)
  {
    return scaled(1 / static_cast<double>(n),
                  {double(node[0]), double(node[1]), double(node[2])});
  }

  /// The nearest node.
  inline Index node_at(const Point &reference, const std::int64_t n)
  {
    const Point x = scaled(static_cast<double>(n), reference);
    return {std::lround(x[0]), std::lround(x[1]), std::lround(x[2])};
  }

  /// With x fastest.
  std::vector<Index> nodes_of(const Shape &shape, std::int64_t n);

  void for_each_sub_cell(const Shape                                &shape,
                         std::int64_t                                n,
                         const std::function<void(const SubCell &)> &visit);

  /// The one that holds a point, or is next to one just outside.
  SubCell
  sub_cell_at(const Shape &shape, std::int64_t n, const Point &reference);

  /// The node that lies @p steps along the axes of a small cell, after that has
  /// been divided @p m times further.
  Index node_in(const Shape   &shape,
                const SubCell &cell,
                std::int64_t   m,
                const Index   &steps);

  /// The coordinates of a point in a small cell.
  Point reference_in(const Shape   &shape,
                     const SubCell &cell,
                     std::int64_t   n,
                     const Point   &reference);
} // namespace excmg
