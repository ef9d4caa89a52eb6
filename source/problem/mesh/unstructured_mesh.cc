#include <excmg/base/errors.h>
#include <excmg/base/messages.h>
#include <excmg/problem/mesh/rim.h>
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
    for (std::size_t c = 0; c < cells.size(); ++c)
      {
        orient(static_cast<std::int64_t>(c), origin);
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

  UnstructuredMesh::Key UnstructuredMesh::key(FaceVertices face)
  {
    face.resize(4, -1);
    std::sort(face.begin(), face.end());
    return {face[0], face[1], face[2], face[3]};
  }

  UnstructuredMesh::Key UnstructuredMesh::key(const Face &face) const
  {
    FaceVertices numbers;
    for (const unsigned int v :
         cells[face.cell].shape.face_vertices(face.number))
      numbers.push_back(cells[face.cell].vertices[v]);
    return key(numbers);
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
    Census           result{};
    std::vector<Key> entities;
    for (std::int64_t c = 0; c < n_cells(); ++c)
      if (counts(c))
        {
          const auto &[shape, numbers] = cells[c];
          ++result[shape.simplex ? 1 : 0][shape.dim];
          for (unsigned int a = 0; a < shape.n_vertices(); ++a)
            {
              entities.push_back({-1, -1, -1, numbers[a]});
              for (unsigned int b = 0; b < a && shape.dim > 1; ++b)
                if (shape.has_edge(a, b))
                  entities.push_back({-1, -1, std::min(numbers[a], numbers[b]),
                                      std::max(numbers[a], numbers[b])});
            }
          for (unsigned int f = 0; f < shape.n_faces() && shape.dim == 3; ++f)
            entities.push_back(key(Face{c, f}));
        }
    std::sort(entities.begin(), entities.end());
    entities.erase(std::unique(entities.begin(), entities.end()),
                   entities.end());
    for (const Key &entity : entities)
      {
        const auto n_corners = 4 - std::count(entity.begin(), entity.end(), -1);
        ++result[n_corners == 3 ? 1 : 0]
                [std::min<std::size_t>(n_corners - 1, 2)];
      }
    return result;
  }

  void UnstructuredMesh::for_each_star(const CellFilter  &counts,
                                       const StarVisitor &visit) const
  {
    std::vector<std::vector<std::int64_t>> stars(vertices.size());
    for (std::int64_t c = n_cells(); c-- > 0;)
      for (unsigned int v = 0; v < cells[c].shape.n_vertices() && counts(c);
           ++v)
        stars[cells[c].vertices[v]].push_back(c);
    for (std::int64_t vertex = 0; vertex < n_vertices(); ++vertex)
      visit(vertex, stars[vertex]);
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
                    slack * length(difference(extent.second, extent.first))))
      {
        if (!eligible(c) || best_depth >= 0)
          continue;
        const Shape                shape  = cells[c].shape;
        const std::array<Point, 8> points = corners(cells[c]);
        const auto [lower, upper]         = bounds_of(c);
        const Point reference             = shape.unmap(points, point);
        const Point back                  = shape.map(points, reference);
        bool        found                 = shape.depth(reference) > best_depth;
        for (unsigned int d = 0; d < shape.dim; ++d)
          found = found && std::abs(back[d] - point[d]) <=
                             closeness * (upper[d] - lower[d]);
        if (found)
          {
            best       = Location{c, reference};
            best_depth = shape.depth(reference);
          }
      }
    return best ? best : locate_on_rim(*this, point, eligible);
  }
} // namespace excmg
