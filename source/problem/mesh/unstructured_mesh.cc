#include <excmg/base/errors.h>
#include <excmg/base/messages.h>
#include <excmg/problem/mesh/subdivision.h>
#include <excmg/problem/mesh/unstructured_mesh.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  UnstructuredMesh::UnstructuredMesh(std::vector<Point> given_vertices,
                                     std::vector<Cell>  given_cells,
                                     const std::string &origin)
    : vertices(std::move(given_vertices))
    , cells(std::move(given_cells))
    , extent(bounding_box(vertices, vertices.size()))
  {
    faces.reserve(cells.size() * (std::size_t(2) * cells.front().shape.dim));
    for (std::size_t c = 0; c < cells.size(); ++c)
      {
        orient(static_cast<std::int64_t>(c), origin);
        if (cells[c].shape.simplex && cells[c].shape.dim == 3)
          choose_diagonal(cells[c]);
        for (unsigned int f = 0; f < cells[c].shape.n_faces(); ++f)
          {
            const Face face = {static_cast<std::int64_t>(c), f};
            faces.emplace_back(key(face), face);
          }
      }
    std::sort(faces.begin(), faces.end());
    for (std::size_t f = 2; f < faces.size(); ++f)
      if (faces[f].first == faces[f - 2].first)
        refuse(origin,
               "three cells share the face at {}, so some overlap. Mesh each "
               "region once.",
               to_string(center(faces[f].second), cells[0].shape.dim));

    std::vector<BoxTree::Bounds> boxes(cells.size());
    for (std::int64_t c = 0; c < static_cast<std::int64_t>(cells.size()); ++c)
      boxes[c] = bounds_of(c);
    cell_tree.emplace(boxes);
  }

  BoxTree::Bounds UnstructuredMesh::bounds_of(const std::int64_t cell) const
  {
    std::array<Point, 8> points{};
    for (unsigned int v = 0; v < cells[cell].shape.n_vertices(); ++v)
      points[v] = vertices[cells[cell].vertices[v]];
    return bounding_box(points, cells[cell].shape.n_vertices());
  }

  void UnstructuredMesh::orient(const std::int64_t number,
                                const std::string &origin)
  {
    Cell                &cell = cells[number];
    std::array<Point, 8> points{};
    for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
      points[v] = vertices[cell.vertices[v]];
    double least    = INFINITY;
    double greatest = -least;
    for (unsigned int v = 0;
         v < (cell.shape.simplex ? 1 : cell.shape.n_vertices()); ++v)
      {
        const std::array<Point, 3> columns =
          cell.shape.jacobian(points, cell.shape.vertex(v));
        double sine = determinant(columns);
        for (const Point &column : columns)
          sine /= std::hypot(column[0], column[1], column[2]);
        least    = std::min(least, std::isnan(sine) ? 0 : sine);
        greatest = std::max(greatest, std::isnan(sine) ? 0 : sine);
      }

    // A corner whose edges span less than this sine is flat to round-off.
    constexpr double flat = 1e-12;
    if (greatest < -flat)
      for (unsigned int v = 0;
           v < (cell.shape.simplex ? 2 : cell.shape.n_vertices()); v += 2)
        std::swap(cell.vertices[v], cell.vertices[v + 1]);
    else if (least <= flat)
      refuse(origin,
             "the cell with a corner at {} is flat, twisted or not convex. "
             "Mesh it again, or optimize the mesh.",
             to_string(points[0], cell.shape.dim));
  }

  // That edge joins the middles of the vertices 0 and 2, and 1 and 3.
  void UnstructuredMesh::choose_diagonal(Cell &tetrahedron) const
  {
    using Order         = std::array<std::int64_t, 8>;
    const auto diagonal = [&](const Order &order) {
      const auto at = [&](const unsigned int v) {
        return difference(vertices[order[v]], extent.first);
      };
      const Point step =
        difference(difference(moved(at(0), 1, at(2)), at(1)), at(3));
      return dot(step, step);
    };
    const Order &v       = tetrahedron.vertices;
    tetrahedron.vertices = std::min(
      {v, Order{v[0], v[2], v[3], v[1]}, Order{v[0], v[3], v[1], v[2]}},
      [&](const Order &a, const Order &b) {
        return diagonal(a) < diagonal(b);
      });
  }

  UnstructuredMesh::Key UnstructuredMesh::key(FaceVertices face)
  {
    face.resize(4, -1);
    std::sort(face.begin(), face.end());
    return {face[0], face[1], face[2], face[3]};
  }

  UnstructuredMesh::Key UnstructuredMesh::key(const Face &face) const
  {
    const auto &[kind, numbers] = cells[face.cell];
    Key result                  = {-1, -1, -1, -1};
    for (unsigned int v = 0, n = 0; v < kind.n_vertices(); ++v)
      if (kind.simplex ? v != face.number :
                         (v >> face.number / 2 & 1U) == face.number % 2)
        result[n++] = numbers[v];
    std::sort(result.begin(), result.end());
    return result;
  }

  std::vector<UnstructuredMesh::Entry>::const_iterator
  UnstructuredMesh::first_with(const Key &key) const
  {
    const auto found = std::lower_bound(
      faces.begin(), faces.end(), key,
      [](const Entry &entry, const Key &k) { return entry.first < k; });
    return found != faces.end() && found->first == key ? found : faces.end();
  }

  std::optional<Face> UnstructuredMesh::find_face(FaceVertices face) const
  {
    const auto found = first_with(key(std::move(face)));
    return found != faces.end() ? std::optional(found->second) : std::nullopt;
  }

  std::optional<Face> UnstructuredMesh::neighbor(const Face &face) const
  {
    const Key own = key(face);
    for (auto entry = first_with(own);
         entry != faces.end() && entry->first == own; ++entry)
      if (entry->second.cell != face.cell)
        return entry->second;
    return std::nullopt;
  }

  std::vector<Face> UnstructuredMesh::outer_faces() const
  {
    std::vector<Face> outer;
    for (std::size_t f = 0; f < faces.size(); ++f)
      if (f + 1 < faces.size() && faces[f].first == faces[f + 1].first)
        ++f;
      else
        outer.push_back(faces[f].second);
    return outer;
  }

  std::vector<std::pair<Face, Face>> UnstructuredMesh::inner_faces() const
  {
    std::vector<std::pair<Face, Face>> inner;
    for (std::size_t f = 1; f < faces.size(); ++f)
      if (faces[f - 1].first == faces[f].first)
        inner.emplace_back(faces[f - 1].second, faces[f].second);
    return inner;
  }

  double UnstructuredMesh::volume(const std::int64_t number) const
  {
    const Shape                shape  = cells[number].shape;
    const std::array<Point, 8> points = corners(cells[number]);
    if (shape.simplex)
      return determinant(shape.jacobian(points, {})) / (shape.dim == 3 ? 6 : 2);
    double sum = 0;
    for (unsigned int q = 0; q < shape.n_vertices(); ++q)
      sum += determinant(shape.jacobian(points, {gauss_points[q & 1U],
                                                 gauss_points[q >> 1U & 1U],
                                                 gauss_points[q >> 2U]}));
    return sum / shape.n_vertices();
  }

  CoarseMesh::Census UnstructuredMesh::census(const CellFilter &counts) const
  {
    Census                    result{};
    std::vector<bool>         is_used(vertices.size());
    std::vector<std::int64_t> edges;
    for (std::int64_t c = 0; c < n_cells(); ++c)
      if (counts(c))
        {
          const auto &[kind, numbers] = cells[c];
          ++result[kind.simplex ? 1 : 0][kind.dim];
          for (unsigned int a = 0; a < kind.n_vertices(); ++a)
            {
              is_used[numbers[a]] = true;
              for (unsigned int b = 0; b < a && kind.dim > 1; ++b)
                if (kind.has_edge(a, b))
                  edges.push_back(std::min(numbers[a], numbers[b]) *
                                    n_vertices() +
                                  std::max(numbers[a], numbers[b]));
            }
        }
    std::sort(edges.begin(), edges.end());
    result[0][0] =
      static_cast<double>(std::count(is_used.begin(), is_used.end(), true));
    result[0][1] += static_cast<double>(
      std::unique(edges.begin(), edges.end()) - edges.begin());

    const Key *last = nullptr;
    for (const auto &[corners, face] : faces)
      if (dim() == 3 && counts(face.cell) &&
          (last == nullptr || *last != corners))
        {
          ++result[corners[0] < 0 ? 1 : 0][2];
          last = &corners;
        }
    return result;
  }

  std::vector<std::vector<std::int64_t>>
  UnstructuredMesh::stars(const CellFilter &counts) const
  {
    std::vector<std::vector<std::int64_t>> around(vertices.size());
    for (std::int64_t c = n_cells(); c-- > 0;)
      for (unsigned int v = 0; v < cells[c].shape.n_vertices() && counts(c);
           ++v)
        around[cells[c].vertices[v]].push_back(c);
    return around;
  }

  void UnstructuredMesh::for_each_star(const CellFilter  &counts,
                                       const StarVisitor &visit) const
  {
    const std::vector<std::vector<std::int64_t>> around = stars(counts);
    for (std::int64_t vertex = 0; vertex < n_vertices(); ++vertex)
      visit(vertex, around[vertex]);
  }

  std::optional<Location>
  UnstructuredMesh::locate(const Point &point, const CellFilter &eligible) const
  {
    // Newton's method has found the point if it maps back this closely.
    constexpr double closeness = 1e-6;

    std::optional<Location> best;
    double                  best_depth = -slack;
    for (const std::int64_t c :
         cells_near({point, point},
                    slack * length(difference(extent.second, extent.first)) +
                      (shape ? shape->largest_bulge() : 0)))
      {
        if (!eligible(c) || best_depth >= 0)
          continue;
        const auto [lower, upper] = bounds_of(c);
        const Location place      = {c, unmap(c, point)};
        const Point    back       = position(place);
        const double   depth      = cells[c].shape.depth(place.reference);
        bool           found      = depth > best_depth;
        for (unsigned int d = 0; d < dim(); ++d)
          found = found && std::abs(back[d] - point[d]) <=
                             closeness * (upper[d] - lower[d]);
        if (found)
          {
            best       = place;
            best_depth = depth;
          }
      }
    return best || !shape ? best : locate_on_rim(point, eligible);
  }

  std::optional<Location>
  UnstructuredMesh::locate_on_rim(const Point      &point,
                                  const CellFilter &eligible) const
  {
    // Nobody can type a point of a circle. Four digits leave it within this
    // share of the mesh's size.
    constexpr double rounding = 1e-4;
    const double     typed =
      rounding * length(difference(extent.second, extent.first)) / 2;
    double largest_doubt = 0;
    for (const auto &[cell, doubt] : shape->doubts)
      largest_doubt = std::max(largest_doubt, doubt);

    std::optional<Location> best;
    double                  least_distance = HUGE_VAL;
    for (const std::int64_t c : cells_near(
           {point, point}, shape->largest_bulge() + largest_doubt + typed))
      {
        const auto   doubt = shape->doubts.find(c);
        const double reach = std::min(typed, bulge(c) / 10) +
                             (doubt != shape->doubts.end() ? doubt->second : 0);
        if (reach == 0 || !eligible(c))
          continue;
        Point reference = unmap(c, point);
        for (double &x : reference)
          x = std::isnan(x) ? 0 : std::clamp(x, 0., 1.);
        const double   sum  = reference[0] + reference[1] + reference[2];
        const Location foot = {c, cells[c].shape.simplex && sum > 1 ?
                                    scaled(1 / sum, reference) :
                                    reference};
        if (const double distance = length(difference(position(foot), point));
            distance <= std::min(reach, least_distance))
          {
            best           = foot;
            least_distance = distance;
          }
      }
    return best;
  }

  // A point of a curved rim lies in no cell of the level, and is left on the
  // rim.
  Location UnstructuredMesh::on_level(const Location    &location,
                                      const unsigned int level) const
  {
    if (bulge(location.cell) == 0)
      return location;
    const Shape        kind  = cells[location.cell].shape;
    const std::int64_t n     = std::int64_t(1) << level;
    const Point        point = position(location);

    // The point moves by far less than a small cell, so into the next at most.
    constexpr int most_moves = 4;
    Point         reference  = location.reference;
    for (int move = 0; move < most_moves; ++move)
      {
        const SubCell        small = sub_cell_at(kind, n, reference);
        std::array<Point, 8> references{};
        std::array<Point, 8> nodes{};
        for (unsigned int v = 0; v < kind.n_vertices(); ++v)
          {
            references[v] = reference_of(small[v], n);
            nodes[v]      = position({location.cell, references[v]});
          }
        const Point inside = kind.unmap(nodes, point);
        reference          = kind.map(references, inside);
        if (kind.depth(inside) >= -slack)
          return {location.cell, reference};
      }
    return location;
  }
} // namespace excmg
