#pragma once

#include <excmg/problem/mesh/shape.h>

namespace excmg
{
  /// One rank's cells of a level, with values at their points, for output.
  struct Piece
  {
    std::vector<Point> points;
    std::vector<Shape> shapes;

    /// The points of one cell after another, in the order of Shape.
    std::vector<std::int32_t> connectivity;
    std::vector<std::int32_t> materials;

    /// For each vector, its values at the points.
    std::vector<std::vector<double>> values;
  };

  /// Values at consecutive nodes of a box, which are numbered with x fastest.
  struct Segment
  {
    std::int64_t  first_node;
    std::size_t   n_nodes;
    const double *values;
  };
} // namespace excmg
