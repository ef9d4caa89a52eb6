#pragma once

#include <excmg/lattice/grid/lattice.h>
#include <excmg/lattice/kernels/kernel.h>

namespace excmg::lattice
{
  /// The Gauss rule on one of the faces of the unit cell.
  struct FaceRule
  {
    FaceRule(const unsigned int dim, const unsigned int face)
      : axis(face / 2)
      , corners(Shape{dim, false}.face_vertices(face))
    {
      for (const unsigned int c : corners)
        {
          Point &point = points.emplace_back();
          for (unsigned int d = 0; d < dim; ++d)
            point[d] = d == axis ? face % 2 : gauss_points[c >> d & 1U];
          auto &row = shapes.emplace_back();
          for (const unsigned int other : corners)
            row.push_back(shape_value(dim, other, point));
        }
    }

    /// The weight of each point, on that face of a cell.
    double weight(const Grid &grid, const Index &cell) const
    {
      double area = 1;
      for (unsigned int d = 0; d < 3; ++d)
        area *= d == axis ? 1 : grid.axis(d).widths[cell[d]];
      return area / static_cast<double>(points.size());
    }

    /// Adds the points on that face of a cell to a list.
    void add_points(const Lattice &lattice,
                    const Index   &cell,
                    const Vector  *u,
                    Points        &list) const
    {
      for (std::size_t q = 0; q < points.size(); ++q)
        {
          double value = 0;
          for (std::size_t c = 0; c < corners.size() && u != nullptr; ++c)
            value += shapes[q][c] * (*u)[lattice.entry_of(cell, corners[c])];
          list.add(lattice.position(cell, points[q]), lattice.coarse_cell(cell),
                   value);
        }
    }

    unsigned int                     axis;
    std::vector<unsigned int>        corners;
    std::vector<Point>               points;
    std::vector<std::vector<double>> shapes;
  };

  inline std::vector<FaceRule> face_rules(const unsigned int dim)
  {
    std::vector<FaceRule> rules;
    rules.reserve(2 * dim);
    for (unsigned int face = 0; face < 2 * dim; ++face)
      rules.emplace_back(dim, face);
    return rules;
  }
} // namespace excmg::lattice
