#include <excmg/algebra/sparse_matrix.h>
#include <excmg/method/coupling/equivalent_radius.h>
#include <excmg/problem/mesh/subdivision.h>
#include <excmg/problem/mesh/unstructured_mesh.h>

namespace excmg
{
  namespace
  {
    /// The rim lies so many diameters of a cell from the line. Either count
    /// keeps the solve to a small share of the level's own.
    constexpr double cells_to_rim_in_2d = 16;
    constexpr double cells_to_rim_in_3d = 4;

    Domain section_of(const Domain &domain)
    {
      const Box *box = domain.box();
      return box == nullptr ? Domain() :
                              Domain(std::make_shared<Box>(std::array{
                                box->axis(0), box->axis(1), Axis()}));
    }

    /// The integrals of (K grad phi_i) . grad phi_j.
    std::array<std::array<double, 8>, 8>
    stiffness_of(const Shape                &shape,
                 const std::array<Point, 8> &corners,
                 const WellTensor           &k)
    {
      std::array<std::array<double, 8>, 8> result{};
      const unsigned int                   n = shape.n_vertices();
      for (const Point &point : shape.simplex ? std::vector{shape.center()} :
                                                shape.quadrature_points())
        {
          const auto [a, b, c]  = shape.jacobian(corners, point);
          const Matrix3 normals = {cross(b, c), cross(c, a), cross(a, b)};
          const double  weight  = shape.volume() / (shape.simplex ? 1 : n) /
                                std::abs(determinant({a, b, c}));
          std::array<Point, 8> gradients{};
          for (unsigned int v = 0; v < n; ++v)
            for (unsigned int d = 0; d < shape.dim; ++d)
              gradients[v] =
                moved(gradients[v],
                      shape.lagrange(
                        1, shape.vertex(v),
                        moved(point, 1, shape.vertex(shape.vertex_on(d)))) -
                        shape.lagrange(1, shape.vertex(v), point),
                      normals[d]);
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int j = 0; j < n; ++j)
              {
                const auto [x, y, z] = gradients[i];
                result[i][j] += weight * dot({k[0] * x + k[2] * y,
                                              k[2] * x + k[1] * y, k[3] * z},
                                             gradients[j]);
              }
        }
      return result;
    }

    Vector solve(std::vector<SparseMatrix::Term> terms,
                 const Vector                   &b,
                 const bool                      is_flat)
    {
      constexpr double       reduction       = 1e-9;
      constexpr unsigned int most_iterations = 1000;
      const SparseMatrix     matrix(Communicator(), b.size(), b.size(),
                                    std::move(terms));
      Vector                 x = Vector::zeros(b.space());
      if (is_flat)
        matrix.factorization(false)(x, b);
      else
        matrix.conjugate_gradients(
          x, b, matrix.algebraic_multigrid(false),
          [enough = reduction * l2_norm(b)](const unsigned int n,
                                            const double       residual) {
            return residual <= enough || n == most_iterations;
          });
      return x;
    }
  } // namespace

  WellTensor mean_of(const Quadrants &quadrants)
  {
    WellTensor mean{};
    for (const WellTensor &k : quadrants)
      for (std::size_t i = 0; i < mean.size(); ++i)
        mean[i] += k[i] / 4;
    return mean;
  }

  // In these coordinates, the conductivity is the same in all horizontal
  // directions, and areas are kept.
  double CellsAroundLine::distance(const Point      &point,
                                   const WellTensor &k) const
  {
    const auto [x, y, z] = difference(point, line);
    return std::sqrt(
      std::max(k[1] * x * x - 2 * k[2] * x * y + k[0] * y * y, 0.) /
      horizontal(k));
  }

  // Calls visit(cell, references, corners, diameter) for the level's cells that
  // may come so near to the line.
  template <typename Visit>
  void CellsAroundLine::for_each_cell_within(const double reach,
                                             const Visit &visit) const
  {
    const auto descend = [&](const auto &self, const std::int64_t number,
                             const Shape &kind, const SubCell &cell,
                             const unsigned int depth) -> void {
      std::array<Point, 8> references{};
      std::array<Point, 8> corners{};
      double               nearest  = HUGE_VAL;
      double               diameter = 0;
      for (unsigned int v = 0; v < kind.n_vertices(); ++v)
        {
          references[v] = reference_of(cell[v], std::int64_t(1) << depth);
          corners[v]    = domain.position({number, references[v]});
          nearest       = std::min(nearest, distance(corners[v], shape));
          for (unsigned int w = 0; w < v; ++w)
            diameter = std::max(
              diameter,
              distance(moved(line, 1, difference(corners[v], corners[w])),
                       shape));
        }
      if (nearest > reach + diameter + domain.mesh().bulge(number))
        return;
      if (depth == level)
        return visit(number, references, corners, diameter);
      for_each_sub_cell(kind, 2, [&](SubCell child) {
        for (Index &corner : child)
          corner = node_in(kind, cell, 2, corner);
        self(self, number, kind, child, depth + 1);
      });
    };

    for (std::int64_t number = 0; number < domain.mesh().n_cells(); ++number)
      if (domain.is_live(number))
        {
          const Shape kind = domain.mesh().cell(number).shape;
          for_each_sub_cell(kind, 1, [&](const SubCell &whole) {
            descend(descend, number, kind, whole, 0);
          });
        }
  }

  CellsAroundLine::CellsAroundLine(const Domain      &whole,
                                   const unsigned int level,
                                   const Point       &line,
                                   const WellTensor  &shape)
    : section(section_of(whole))
    , domain(whole.box() != nullptr ? section : whole)
    , level(level)
    , line(line)
    , shape(shape)
  {
    std::vector<double> diameters;
    for_each_cell_within(
      0, [&](std::int64_t, const auto &, const auto &, const double diameter) {
        diameters.push_back(diameter);
      });
    EXCMG_ASSERT(!diameters.empty(), "The line runs through the domain.");
    std::sort(diameters.begin(), diameters.end());
    size = diameters[diameters.size() / 2];
    rim  = std::max(
       (domain.dim() == 3 ? cells_to_rim_in_3d : cells_to_rim_in_2d) * size,
       2 * diameters.back());

    for_each_cell_within(rim, [&](const std::int64_t          number,
                                  const std::array<Point, 8> &references,
                                  const std::array<Point, 8> &corners, double) {
      add_element(number, references, corners);
    });
    numbers.clear();
  }

  void CellsAroundLine::add_element(const std::int64_t          number,
                                    const std::array<Point, 8> &references,
                                    const std::array<Point, 8> &corners)
  {
    const Cell         cell = domain.mesh().cell(number);
    const unsigned int n    = cell.shape.n_vertices();
    if (std::none_of(
          corners.begin(), corners.begin() + n,
          [&](const Point &corner) { return distance(corner, shape) < rim; }))
      return;

    Element &element = elements.emplace_back(Element{cell.shape, {}});
    for (unsigned int v = 0; v < n; ++v)
      {
        std::map<std::int64_t, double> key;
        for (unsigned int w = 0; w < n; ++w)
          if (const double value =
                cell.shape.lagrange(1, cell.shape.vertex(w), references[v]);
              value != 0)
            key[cell.vertices[w]] = value;
        const std::size_t node = element.nodes[v] =
          numbers.try_emplace(key, positions.size()).first->second;
        if (node == positions.size())
          {
            positions.push_back(corners[v]);
            is_fixed.push_back(distance(corners[v], shape) >= rim);
          }
        is_fixed[node] = is_fixed[node] || is_on_side(number, references[v]);
      }

    const auto [low, high] =
      widened(bounding_box(corners, n), CoarseMesh::slack * size, 2);
    if (low[0] <= line[0] && line[0] <= high[0] && low[1] <= line[1] &&
        line[1] <= high[1])
      near_line.push_back(element);
  }

  // No flow goes through a top or a bottom, as in the true solution.
  bool CellsAroundLine::is_on_side(const std::int64_t cell,
                                   const Point       &reference) const
  {
    constexpr double steepest_top = 0.5;
    const Shape      kind         = domain.mesh().cell(cell).shape;
    for (unsigned int face = 0; face < kind.n_faces(); ++face)
      if (kind.height_above(face, reference) == 0)
        if (const std::optional<Face> other =
              domain.mesh().neighbor({cell, face});
            !(other && domain.is_live(other->cell)) &&
            std::abs(domain.mesh().outward_normal({cell, face})[2]) <
              steepest_top)
          return true;
    return false;
  }

  std::array<Point, 8> CellsAroundLine::corners_of(const Element &element) const
  {
    std::array<Point, 8> corners{};
    for (unsigned int v = 0; v < element.shape.n_vertices(); ++v)
      corners[v] = positions[element.nodes[v]];
    return corners;
  }

  std::vector<double> CellsAroundLine::heights() const
  {
    std::vector<double> all;
    for (const Element &element : near_line)
      for (unsigned int v = 0; v < element.shape.n_vertices(); ++v)
        all.push_back(positions[element.nodes[v]][2]);
    return all;
  }

  std::vector<std::pair<std::size_t, double>>
  CellsAroundLine::weights_at(const double height) const
  {
    const Point    point = {line[0], line[1], domain.dim() == 3 ? height : 0};
    const Element *best  = nullptr;
    Point          in_best{};
    for (const Element &element : near_line)
      {
        const std::array<Point, 8> corners = corners_of(element);
        const auto [low, high] =
          bounding_box(corners, element.shape.n_vertices());
        if (best != nullptr && (point[2] < low[2] || point[2] > high[2]))
          continue;
        if (const Point reference = element.shape.unmap(corners, point);
            best == nullptr ||
            !(element.shape.depth(reference) <= best->shape.depth(in_best)))
          std::tie(best, in_best) = std::pair(&element, reference);
      }
    std::vector<std::pair<std::size_t, double>> weights;
    for (unsigned int v = 0; best != nullptr && v < best->shape.n_vertices();
         ++v)
      weights.emplace_back(
        best->nodes[v],
        best->shape.lagrange(1, best->shape.vertex(v), in_best));
    return weights;
  }

  // The unknown is 2 pi k u, which is -ln r on the rim.
  std::vector<double> CellsAroundLine::log_radii(
    const Quadrants                              &k,
    const std::vector<std::pair<double, double>> &points) const
  {
    const auto space = std::make_shared<Space>();
    space->size = space->n_owned = positions.size();
    space->n_nodes               = static_cast<double>(positions.size());
    const WellTensor mean        = mean_of(k);
    const auto       exact       = [&](const std::size_t node) {
      return -std::log(distance(positions[node], mean) / size);
    };

    Vector b = Vector::zeros(space);
    std::vector<std::vector<std::pair<std::size_t, double>>> weights;
    for (const auto &[height, length] : points)
      for (const auto &[node, weight] :
           weights.emplace_back(weights_at(height)))
        b[node] += 2 * M_PI * horizontal(mean) * length * weight;

    std::vector<SparseMatrix::Term> terms;
    for (const Element &element : elements)
      {
        const std::array<Point, 8> corners = corners_of(element);
        const Point center = element.shape.map(corners, element.shape.center());
        const auto  local  = stiffness_of(
            element.shape, corners,
            k[(center[0] > line[0] ? 1 : 0) + (center[1] > line[1] ? 2 : 0)]);
        for (unsigned int i = 0; i < element.shape.n_vertices(); ++i)
          for (unsigned int j = 0;
               j < element.shape.n_vertices() && !is_fixed[element.nodes[i]];
               ++j)
            if (is_fixed[element.nodes[j]])
              b[element.nodes[i]] -= local[i][j] * exact(element.nodes[j]);
            else
              terms.push_back({static_cast<int>(element.nodes[i]),
                               static_cast<int>(element.nodes[j]),
                               local[i][j]});
      }
    for (std::size_t node = 0; node < positions.size(); ++node)
      if (is_fixed[node])
        {
          terms.push_back({static_cast<int>(node), static_cast<int>(node), 1});
          b[node] = exact(node);
        }

    const Vector        u = solve(std::move(terms), b, domain.dim() < 3);
    std::vector<double> result(points.size(), std::log(size));
    for (std::size_t p = 0; p < points.size(); ++p)
      for (const auto &[node, weight] : weights[p])
        result[p] -= weight * u[node];
    return result;
  }

  // On the rim, the two solutions differ by a share of (size / rim)^2.
  double CellsAroundLine::doubt() const
  {
    constexpr double share = 0.1;
    return share * (size / rim) * (size / rim);
  }
} // namespace excmg
