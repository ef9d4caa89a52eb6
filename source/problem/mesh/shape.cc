#include <excmg/problem/mesh/shape.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  Point Shape::vertex(const unsigned int v) const
  {
    Point point{};
    for (unsigned int d = 0; d < dim; ++d)
      point[d] = simplex ? double(v == d + 1) : double(v >> d & 1U);
    return point;
  }

  Point Shape::center() const
  {
    Point point{};
    std::fill_n(point.begin(), dim, simplex ? 1. / (dim + 1) : 0.5);
    return point;
  }

  std::vector<Point> Shape::quadrature_points() const
  {
    // At this share of the way to the vertices, the points have the variance of
    // the cell.
    const double       share = 1 / std::sqrt(simplex ? dim + 2. : 3.);
    std::vector<Point> points(n_vertices());
    for (unsigned int v = 0; v < points.size(); ++v)
      points[v] = between(center(), vertex(v), share);
    return points;
  }

  double Shape::height_above(const unsigned int face, const Point &point) const
  {
    if (simplex)
      return face == 0 ? 1 - point[0] - point[1] - point[2] : point[face - 1];
    return face % 2 == 0 ? point[face / 2] : 1 - point[face / 2];
  }

  double Shape::depth(const Point &point) const
  {
    double least = height_above(0, point);
    for (unsigned int face = 1; face < n_faces(); ++face)
      least = std::min(least, height_above(face, point));
    return least;
  }

  std::vector<unsigned int> Shape::face_vertices(const unsigned int face) const
  {
    std::vector<unsigned int> vertices;
    vertices.reserve(4);
    for (unsigned int v = 0; v < n_vertices(); ++v)
      if (simplex ? v != face : (v >> face / 2 & 1U) == face % 2)
        vertices.push_back(v);
    return vertices;
  }

  double Shape::lagrange(const unsigned int degree,
                         const Point       &node,
                         const Point       &point) const
  {
    // It vanishes on each plane of nodes between its own node and a face.
    double value = 1;
    for (unsigned int face = 0; face < n_faces(); ++face)
      {
        const auto n_planes =
          static_cast<int>(std::lround(degree * height_above(face, node)));
        const double height = degree * height_above(face, point);
        for (int plane = 0; plane < n_planes; ++plane)
          value *= (height - plane) / (n_planes - plane);
      }
    return value;
  }

  double Shape::serendipity(const Point &node, const Point &point) const
  {
    if (simplex)
      return lagrange(2, node, point);
    double       value     = 1;
    double       closeness = 0;
    unsigned int n_middles = 0;
    for (unsigned int d = 0; d < dim; ++d)
      if (node[d] == 0.5)
        {
          ++n_middles;
          value *= 4 * point[d] * (1 - point[d]);
        }
      else
        {
          const double hat = node[d] == 0 ? 1 - point[d] : point[d];
          value *= hat;
          closeness += hat;
        }
    if (n_middles == 0)
      return value * (2 * (closeness - dim) + 1);
    return n_middles == 1 ? value : 0;
  }

  Point Shape::map(const std::array<Point, 8> &corners,
                   const Point                &point) const
  {
    Point shift{};
    for (unsigned int v = 1; v < n_vertices(); ++v)
      {
        double weight = simplex ? point[v - 1] : 1;
        for (unsigned int d = 0; d < dim && !simplex; ++d)
          weight *= (v >> d & 1U) != 0 ? point[d] : 1 - point[d];
        for (unsigned int d = 0; d < 3; ++d)
          shift[d] += weight * (corners[v][d] - corners[0][d]);
      }
    return {corners[0][0] + shift[0], corners[0][1] + shift[1],
            corners[0][2] + shift[2]};
  }

  namespace
  {
    /// Far from the origin, differences keep digits that positions lose.
    std::array<Point, 8> from_first(std::array<Point, 8> corners)
    {
      const Point first = corners[0];
      for (Point &corner : corners)
        for (unsigned int d = 0; d < 3; ++d)
          corner[d] -= first[d];
      return corners;
    }
  } // namespace

  std::array<Point, 3> Shape::jacobian(const std::array<Point, 8> &corners,
                                       const Point                &point) const
  {
    const std::array<Point, 8> near    = from_first(corners);
    std::array<Point, 3>       columns = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    const Point                here    = map(near, point);
    for (unsigned int d = 0; d < dim; ++d)
      {
        // The map is linear along each axis, so a unit step is exact.
        Point next = point;
        next[d] += 1;
        next = map(near, next);
        for (unsigned int e = 0; e < dim; ++e)
          columns[d][e] = next[e] - here[e];
      }
    return columns;
  }

  Point Shape::unmap(const std::array<Point, 8> &corners,
                     const Point                &image) const
  {
    const std::array<Point, 8> near = from_first(corners);
    Point                      point{};
    std::fill_n(point.begin(), dim, 0.5);
    // A simplex's map is linear. On a convex cube, Newton's method has long
    // converged.
    constexpr unsigned int most_iterations = 20;
    for (unsigned int n = 0; n < (simplex ? 1 : most_iterations); ++n)
      {
        Point miss = map(near, point);
        for (unsigned int d = 0; d < dim; ++d)
          miss[d] -= image[d] - corners[0][d];
        point = difference(point, coordinates_in(jacobian(near, point), miss));
      }
    return point;
  }

  double determinant(const std::array<Point, 3> &columns)
  {
    return dot(columns[0], cross(columns[1], columns[2]));
  }

  Point coordinates_in(const std::array<Point, 3> &columns, const Point &vector)
  {
    const auto &[a, b, c] = columns;
    const double volume   = determinant(columns);
    return {determinant({vector, b, c}) / volume,
            determinant({a, vector, c}) / volume,
            determinant({a, b, vector}) / volume};
  }
} // namespace excmg
