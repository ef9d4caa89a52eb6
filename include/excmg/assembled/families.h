#pragma once

#include <excmg/problem/shape.h>

#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <cmath>

/// Where a cell's descendants lie in its reference cell.
namespace excmg::assembled
{
  /// The reference coordinates of a cell's vertices, in some ancestor.
  using Corners = std::array<Point, 8>;

  template <int dim>
  Point to_point(const dealii::Tensor<1, dim> &p)
  {
    Point point{};
    for (unsigned int d = 0; d < dim; ++d)
      point[d] = p[d];
    return point;
  }

  template <typename CellIterator>
  Shape shape_of(const CellIterator &cell)
  {
    return {CellIterator::AccessorType::dimension,
            !cell->reference_cell().is_hyper_cube()};
  }

  inline Corners unit_corners(const Shape &shape)
  {
    Corners corners{};
    for (unsigned int v = 0; v < shape.n_vertices(); ++v)
      corners[v] = shape.vertex(v);
    return corners;
  }

  template <typename CellIterator>
  Corners vertices_of(const CellIterator &cell)
  {
    Corners corners{};
    for (const unsigned int v : cell->vertex_indices())
      corners[v] = to_point(cell->vertex(v));
    return corners;
  }

  /// The corners of child @p c, given those of the cell itself.
  template <typename CellIterator>
  Corners child_corners(const CellIterator &cell,
                        const unsigned int  c,
                        const Corners      &own)
  {
    const Shape shape = shape_of(cell);
    Corners     corners{};
    for (unsigned int v = 0; v < shape.n_vertices(); ++v)
      {
        // A child's vertex lies halfway between two of its parent's. For a
        // simplex, deal.II's numbering varies, so the geometry must tell which.
        unsigned int a = c;
        unsigned int b = v;
        if (shape.simplex)
          {
            double nearest = INFINITY;
            for (unsigned int i = 0; i < shape.n_vertices(); ++i)
              for (unsigned int j = 0; j <= i; ++j)
                if (const double miss =
                      cell->child(c)->vertex(v).distance_square(
                        (cell->vertex(i) + cell->vertex(j)) / 2);
                    miss < nearest)
                  {
                    nearest = miss;
                    a       = i;
                    b       = j;
                  }
          }
        for (unsigned int d = 0; d < shape.dim; ++d)
          corners[v][d] = (own[a][d] + own[b][d]) / 2;
      }
    return corners;
  }

  /// Calls visit(cell, corners) for a cell, and while that returns true, for
  /// its children in turn.
  template <typename CellIterator, typename Visit>
  void
  descend(const CellIterator &cell, const Corners &corners, const Visit &visit)
  {
    if (visit(cell, corners))
      for (unsigned int c = 0; c < cell->n_children(); ++c)
        descend(cell->child(c), child_corners(cell, c, corners), visit);
  }
} // namespace excmg::assembled
