#pragma once

#include <excmg/method/level/level.h>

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

  /// VTK goes round the faces of a cube.
  inline void to_vtk_order(const Shape &shape, std::int32_t *vertices)
  {
    for (unsigned int v = 2; v < shape.n_vertices() && !shape.simplex; v += 4)
      std::swap(vertices[v], vertices[v + 1]);
  }

  /// Collective. See CellWalk::for_each_cell() for @p most_nodes.
  Piece make_piece(const Level                       &level,
                   const std::vector<const Vector *> &vectors,
                   double                             most_nodes);
} // namespace excmg
