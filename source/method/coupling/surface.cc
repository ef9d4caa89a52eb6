#include <excmg/base/assertion.h>
#include <excmg/method/coupling/surface.h>
#include <excmg/problem/mesh/subdivision.h>

#include <map>

namespace excmg
{
  namespace
  {
    /// The area of a face's image, over that of its reference cell, at a point.
    double stretch_at(const Shape                &shape,
                      const std::array<Point, 8> &corners,
                      const Point                &point)
    {
      std::array<Point, 2> tangents = {};
      for (unsigned int d = 0; d < shape.dim; ++d)
        for (unsigned int v = 1; v < shape.n_vertices(); ++v)
          tangents[d] = moved(
            tangents[d],
            shape.lagrange(1, shape.vertex(v),
                           moved(point, 1, shape.vertex(shape.vertex_on(d)))) -
              shape.lagrange(1, shape.vertex(v), point),
            difference(corners[v], corners[0]));
      return shape.dim == 0 ?
               1 :
               length(shape.dim == 1 ? tangents[0] :
                                       cross(tangents[0], tangents[1]));
    }
  } // namespace

  Surface::Surface(const Domain            &domain,
                   const unsigned int       level,
                   const std::vector<Face> &faces)
  {
    EXCMG_ASSERT(!faces.empty(), "A surface has a face.");
    const Shape shape = domain.mesh().cell(faces[0].cell).shape.face_shape();
    const std::int64_t       n       = std::int64_t(1) << level;
    const std::vector<Index> pattern = nodes_of(shape, n);
    const std::vector<Point> rule    = shape.quadrature_points();
    nodes_per_face                   = pattern.size();

    std::map<Index, std::size_t> numbers;
    for (const Index &node : pattern)
      numbers.emplace(node, numbers.size());
    for_each_sub_cell(shape, n, [&](const SubCell &corners) {
      cells.emplace_back();
      for (unsigned int v = 0; v < shape.n_vertices(); ++v)
        cells.back()[v] = numbers.at(corners[v]);
    });
    shape_values.resize(rule.size());
    for (std::size_t q = 0; q < rule.size(); ++q)
      for (unsigned int v = 0; v < shape.n_vertices(); ++v)
        shape_values[q].push_back(shape.lagrange(1, shape.vertex(v), rule[q]));

    std::vector<Point> positions(pattern.size());
    for (const auto &[cell, number] : faces)
      {
        const Shape          whole = domain.mesh().cell(cell).shape;
        std::array<Point, 8> corners{};
        unsigned int         n_corners = 0;
        for (const unsigned int v : whole.face_vertices(number))
          corners[n_corners++] = whole.vertex(v);
        for (std::size_t p = 0; p < pattern.size(); ++p)
          positions[p] = domain.position(nodes.emplace_back(
            Location{cell, shape.map(corners, reference_of(pattern[p], n))}));

        for (const std::array<std::size_t, 4> &small : cells)
          {
            for (unsigned int v = 0; v < n_corners; ++v)
              corners[v] = positions[small[v]];
            for (const Point &point : rule)
              {
                const Point position = shape.map(corners, point);
                quadrature.add(position, cell);
                weights.push_back(
                  stretch_at(shape, corners, point) * shape.volume() /
                  n_corners *
                  (domain.is_axisymmetric ? 2 * M_PI * position[0] : 1));
              }
          }
      }
  }

  template <typename Visit>
  void Surface::for_each_shape_value(const Visit &visit) const
  {
    for (std::size_t first = 0, point = 0; first < nodes.size();
         first += nodes_per_face)
      for (const std::array<std::size_t, 4> &cell : cells)
        for (std::size_t q = 0; q < shape_values.size(); ++q, ++point)
          for (std::size_t v = 0; v < shape_values[q].size(); ++v)
            visit(point, first + cell[v], shape_values[q][v]);
  }

  const Points &Surface::points(const std::vector<double> &u) const
  {
    std::fill(quadrature.u.begin(), quadrature.u.end(), 0.);
    if (!u.empty())
      for_each_shape_value(
        [&](const std::size_t point, const std::size_t node,
            const double value) { quadrature.u[point] += value * u[node]; });
    return quadrature;
  }

  std::vector<double> Surface::integrals(const double *values) const
  {
    std::vector<double> sums(nodes.size());
    for_each_shape_value(
      [&](const std::size_t point, const std::size_t node, const double value) {
        sums[node] += weights[point] * values[point] * value;
      });
    return sums;
  }
} // namespace excmg
