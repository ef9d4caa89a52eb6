#include <excmg/problem/mesh/coarse_mesh.h>
#include <excmg/problem/mesh/unstructured_mesh.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    Point mean(const std::array<Point, 8>      &corners,
               const std::vector<unsigned int> &chosen)
    {
      Point sum{};
      for (unsigned int d = 0; d < 3; ++d)
        {
          const double first = corners[chosen[0]][d];
          for (const unsigned int v : chosen)
            sum[d] += corners[v][d] - first;
          sum[d] = first + sum[d] / static_cast<double>(chosen.size());
        }
      return sum;
    }
  } // namespace

  std::array<Point, 8> CoarseMesh::corners(const Cell &cell) const
  {
    std::array<Point, 8> points{};
    for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
      points[v] = vertex(cell.vertices[v]);
    return points;
  }

  std::vector<Point> CoarseMesh::corners(const Face &face) const
  {
    const Cell         whole = cell(face.cell);
    std::vector<Point> points;
    points.reserve(4);
    for (const unsigned int v : whole.shape.face_vertices(face.number))
      points.push_back(vertex(whole.vertices[v]));
    return points;
  }

  // The diagonals of a quadrilateral span its plane at the centre.
  Point normal_of(const std::vector<Point> &corners)
  {
    return corners.size() == 1 ?
             Point{1, 0, 0} :
             cross(difference(corners.back(), corners[0]),
                   corners.size() == 2 ? Point{0, 0, 1} :
                                         difference(corners[2], corners[1]));
  }

  Point CoarseMesh::outward_normal(const Face &face) const
  {
    const Point  normal = normal_of(corners(face));
    const double side =
      dot(normal, difference(center(face), center(face.cell)));
    return moved({}, std::copysign(1 / length(normal), side), normal);
  }

  Point CoarseMesh::center(const std::int64_t number) const
  {
    const Cell                whole = cell(number);
    std::vector<unsigned int> all   = {0, 1, 2, 3, 4, 5, 6, 7};
    all.resize(whole.shape.n_vertices());
    return moved(mean(corners(whole), all), 1,
                 bend({number, whole.shape.center()}));
  }

  double CoarseMesh::bulge(const std::int64_t number) const
  {
    return curvature() != nullptr ? curvature()->bulge(number) : 0;
  }

  Point CoarseMesh::bend(const Location &location) const
  {
    return curvature() != nullptr ? curvature()->bend(location) : Point{};
  }

  Point CoarseMesh::position(const Location &location) const
  {
    const Cell whole = cell(location.cell);
    return moved(whole.shape.map(corners(whole), location.reference), 1,
                 bend(location));
  }

  Matrix3 CoarseMesh::jacobian(const Location &location) const
  {
    // Central differences of this step lose about as much to round-off, far
    // from the origin, as to their order.
    constexpr double step  = 1e-4;
    const Cell       whole = cell(location.cell);
    Matrix3 columns = whole.shape.jacobian(corners(whole), location.reference);
    for (unsigned int d = 0; d < dim() && bulge(location.cell) > 0; ++d)
      for (const double signed_step : {step, -step})
        {
          Location beside = location;
          beside.reference[d] += signed_step;
          columns[d] = moved(columns[d], 0.5 / signed_step, bend(beside));
        }
    return columns;
  }

  Point CoarseMesh::unmap(const std::int64_t number, const Point &point) const
  {
    const Cell whole = cell(number);
    if (bulge(number) == 0)
      return whole.shape.unmap(corners(whole), point);

    // Newton's method, with steps of at most this share of the cell, since the
    // map may fold outside it. Where two faces meet flat, it converges only
    // linearly.
    constexpr double longest_step    = 0.25;
    constexpr int    most_iterations = 40;
    constexpr double converged       = 1e-13;
    Location         place           = {number, whole.shape.center()};
    for (int n = 0; n < most_iterations; ++n)
      {
        const Point step =
          coordinates_in(jacobian(place), difference(point, position(place)));
        if (!(length(step) > converged && std::isfinite(length(step))))
          break;
        place.reference = moved(
          place.reference, std::min(1., longest_step / length(step)), step);
      }
    return place.reference;
  }

  double CoarseMesh::cells_between(const Location &from,
                                   const Location &to) const
  {
    const Cell  first = cell(from.cell);
    const Point step =
      coordinates_in(first.shape.jacobian(corners(first), from.reference),
                     difference(position(to), position(from)));
    return std::max({std::abs(step[0]), std::abs(step[1]), std::abs(step[2])});
  }

  Point CoarseMesh::center(const Face &face) const
  {
    const Cell                      whole = cell(face.cell);
    const std::vector<unsigned int> on_face =
      whole.shape.face_vertices(face.number);
    std::array<Point, 8> references{};
    for (const unsigned int v : on_face)
      references[v] = whole.shape.vertex(v);
    return moved(mean(corners(whole), on_face), 1,
                 bend({face.cell, mean(references, on_face)}));
  }
} // namespace excmg
