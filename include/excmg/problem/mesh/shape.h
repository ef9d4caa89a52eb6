#pragma once

#include <excmg/base/point.h>

#include <vector>

namespace excmg
{
  /**
   * A reference cell. The unit cube numbers its vertices with x fastest, and
   * its face f lies at coordinate f/2 = f%2. The unit simplex has the origin
   * and then the unit vectors, and its face f lies opposite vertex f.
   */
  struct Shape
  {
    unsigned int dim     = 0;
    bool         simplex = false;

    unsigned int n_vertices() const { return simplex ? dim + 1 : 1U << dim; }
    unsigned int n_faces() const { return simplex ? dim + 1 : 2 * dim; }
    Point        vertex(unsigned int v) const;
    Point        center() const;
    double volume() const { return !simplex ? 1 : dim == 2 ? 1. / 2 : 1. / 6; }

    /// The vertex at the end of an axis.
    unsigned int vertex_on(const unsigned int axis) const
    {
      return simplex ? axis + 1 : 1U << axis;
    }

    Shape face_shape() const { return {dim - 1, simplex && dim == 3}; }

    /// One point for each vertex, all of equal weight: Gauss's rule on a cube,
    /// and the symmetric one of degree 2 on a simplex. No result then depends
    /// on the order of the vertices.
    std::vector<Point> quadrature_points() const;

    /// Zero on a face, and positive inside the cell.
    double height_above(unsigned int face, const Point &point) const;

    /// The least height above any face: negative outside the cell.
    double depth(const Point &point) const;

    std::vector<unsigned int> face_vertices(unsigned int face) const;

    /// Whether two vertices are the ends of an edge.
    bool has_edge(const unsigned int a, const unsigned int b) const
    {
      const unsigned int axes = a ^ b;
      return axes != 0 && (simplex || (axes & (axes - 1)) == 0);
    }

    /// The Lagrange polynomial on evenly spaced nodes that is 1 at @p node.
    double
    lagrange(unsigned int degree, const Point &node, const Point &point) const;

    /// The quadratic without nodes inside the faces and cells of a cube: the
    /// 8-node and 20-node elements. It is zero for such a node.
    double serendipity(const Point &node, const Point &point) const;

    /// The image of @p point under the linear map onto the given corners.
    Point map(const std::array<Point, 8> &corners, const Point &point) const;

    /// The inverse of map(), by Newton's method.
    Point unmap(const std::array<Point, 8> &corners, const Point &image) const;

    /// The Jacobian of map() at @p point, by columns, padded with the identity.
    std::array<Point, 3> jacobian(const std::array<Point, 8> &corners,
                                  const Point                &point) const;
  };

  double determinant(const std::array<Point, 3> &columns);

  /// The multiples of the columns that add up to a vector, by Cramer's rule.
  Point coordinates_in(const std::array<Point, 3> &columns,
                       const Point                &vector);
} // namespace excmg
