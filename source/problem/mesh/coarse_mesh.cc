#include <excmg/problem/mesh/coarse_mesh.h>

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
    for (const unsigned int v : whole.shape.face_vertices(face.number))
      points.push_back(vertex(whole.vertices[v]));
    return points;
  }

  Point CoarseMesh::outward_normal(const Face &face) const
  {
    // The diagonals of a quadrilateral span its plane at the centre.
    const std::vector<Point> c = corners(face);
    const Point              normal =
      c.size() == 1 ?
                     Point{1, 0, 0} :
                     cross(difference(c.back(), c[0]),
              c.size() == 2 ? Point{0, 0, 1} : difference(c[2], c[1]));
    const double side =
      dot(normal, difference(center(face), center(face.cell)));
    return moved({}, std::copysign(1 / length(normal), side), normal);
  }

  Point CoarseMesh::center(const std::int64_t number) const
  {
    const Cell                whole = cell(number);
    std::vector<unsigned int> all   = {0, 1, 2, 3, 4, 5, 6, 7};
    all.resize(whole.shape.n_vertices());
    return mean(corners(whole), all);
  }

  // Cramer's rule gives the step in the coordinates of the first cell.
  double CoarseMesh::cells_between(const Location &from,
                                   const Location &to) const
  {
    const Cell  first  = cell(from.cell);
    const Cell  second = cell(to.cell);
    const Point start  = first.shape.map(corners(first), from.reference);
    const Point end    = second.shape.map(corners(second), to.reference);
    const std::array<Point, 3> edges =
      first.shape.jacobian(corners(first), from.reference);
    double furthest = 0;
    for (unsigned int d = 0; d < dim(); ++d)
      {
        std::array<Point, 3> columns = edges;
        columns[d] = {end[0] - start[0], end[1] - start[1], end[2] - start[2]};
        furthest   = std::max(
            furthest, std::abs(determinant(columns) / determinant(edges)));
      }
    return furthest;
  }

  Point CoarseMesh::center(const Face &face) const
  {
    const Cell whole = cell(face.cell);
    return mean(corners(whole), whole.shape.face_vertices(face.number));
  }
} // namespace excmg
