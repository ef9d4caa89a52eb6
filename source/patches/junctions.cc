#include <excmg/patches/junctions.h>

#include <cstring>

namespace excmg::patches
{
  namespace
  {
    /// Those whose first and last Dirichlet boundary differ.
    std::vector<bool> find_junctions(const Cover             &cover,
                                     const std::vector<bool> &is_dirichlet)
    {
      std::vector<double> minus_first(cover.space()->size, -HUGE_VAL);
      for (std::size_t f = cover.faces.size(); f-- > 0;)
        for (std::size_t s = 0;
             s < cover.faces[f].n_slots() && is_dirichlet[cover.boundaries[f]];
             ++s)
          minus_first[cover.faces[f].entry(s)] = -1. * cover.boundaries[f];
      cover.nodes().max_shared(minus_first.data());
      std::vector<bool> is_junction(minus_first.size());
      for_each_entry(
        cover.fixed_nodes(is_dirichlet),
        [&](const std::size_t entry, std::size_t, const unsigned int last) {
          is_junction[entry] = -minus_first[entry] != last;
        });
      return is_junction;
    }

    /// The gradients of the shape functions in a cell with these vertices.
    std::array<Point, 8> gradients_at(const Shape                &shape,
                                      const std::array<Point, 8> &vertices,
                                      const Point                &point)
    {
      const Matrix3        j = shape.jacobian(vertices, point);
      std::array<Point, 8> gradients{};
      for (unsigned int v = 0; v < shape.n_vertices(); ++v)
        for (unsigned int d = 0; d < shape.dim; ++d)
          {
            const double slope =
              shape.lagrange(
                1, shape.vertex(v),
                moved(point, 1, shape.vertex(shape.vertex_on(d)))) -
              shape.lagrange(1, shape.vertex(v), point);
            gradients[v] = moved(gradients[v], slope / determinant(j),
                                 cross(j[(d + 1) % 3], j[(d + 2) % 3]));
          }
      return gradients;
    }
  } // namespace

  Junctions::Junctions(const Cover             &cover,
                       const std::vector<bool> &is_dirichlet)
    : nodes(cover.nodes())
  {
    const std::vector<bool>   is_junction = find_junctions(cover, is_dirichlet);
    std::map<Key, double>     areas;
    std::vector<unsigned int> boundaries;
    for (std::size_t f = 0; f < cover.faces.size(); ++f)
      {
        const Blocks  &blocks  = cover.faces[f];
        const Pattern &pattern = blocks.pattern;
        for (std::size_t b = 0;
             b < blocks.size() && is_dirichlet[cover.boundaries[f]]; ++b)
          for (std::size_t face = 0; face < pattern.cells.size(); ++face)
            if (const auto &own = pattern.cells[face]; std::any_of(
                  own.begin(), own.begin() + pattern.shape.n_vertices(),
                  [&](const Pattern::Number p) {
                    return is_junction[blocks.entry(blocks.slot(b, p))];
                  }))
              add_face(blocks, b, face);
        boundaries.resize(points.size(), cover.boundaries[f]);
      }

    const auto for_each_on_face = [&](const auto &visit) {
      for (std::size_t i = 0; i < points.size(); ++i)
        for (FacePoint::Vertex &vertex : points[i].vertices)
          if (vertex.value > CoarseMesh::slack && is_junction[vertex.entry])
            visit(points[i], vertex, Key(vertex.entry, boundaries[i]));
    };
    for_each_on_face([&](const FacePoint         &point,
                         const FacePoint::Vertex &vertex, const Key &key) {
      areas[key] += vertex.value * length(point.normal);
    });

    std::vector<Nodes::Entry> entries;
    for (Nodes::Entry entry = 0; entry < is_junction.size(); ++entry)
      if (is_junction[entry])
        entries.push_back(entry);
    share_out(entries, areas);
    for_each_on_face(
      [&](const FacePoint &, FacePoint::Vertex &vertex, const Key &key) {
        vertex.term =
          std::partition_point(shares.begin(), shares.end(),
                               [&](const JunctionTerm &term) {
                                 return Key(term.entry, term.boundary) < key;
                               }) -
          shares.begin();
      });
  }

  void Junctions::add_face(const Blocks     &blocks,
                           const std::size_t block,
                           const std::size_t face)
  {
    const std::int64_t   n       = std::int64_t(1) << nodes.level;
    const std::int64_t   number  = blocks.block(block).cell;
    const Cell           cell    = nodes.domain.mesh().cell(number);
    const Shape         &of_face = blocks.pattern.shape;
    std::array<Point, 8> on_face{};
    for (unsigned int v = 0; v < of_face.n_vertices(); ++v)
      on_face[v] = reference_of(
        blocks.place(block, blocks.pattern.cells[face][v]).node, n);

    const SubCell behind =
      sub_cell_at(cell.shape, n, of_face.map(on_face, of_face.center()));
    std::array<Point, 8> positions{};
    for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
      positions[v] = nodes.position({number, behind[v]});

    for (const Point &in_face : of_face.quadrature_points())
      {
        const Point point =
          reference_in(cell.shape, behind, n, of_face.map(on_face, in_face));
        const std::array<Point, 8> gradients =
          gradients_at(cell.shape, positions, point);
        FacePoint &added = points.emplace_back(
          FacePoint{{cell.shape.map(positions, point), number}, {}, {}});

        // The shape functions of the face's vertices add up to 1 on it and fall
        // away from it, at one over the cell's height. The area is the volume
        // over that height.
        const double weight =
          of_face.volume() / of_face.n_vertices() *
          std::abs(determinant(cell.shape.jacobian(positions, point)));
        for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
          {
            const double value =
              cell.shape.lagrange(1, cell.shape.vertex(v), point);
            added.vertices.push_back(
              {nodes.entry_of(cell, {number, behind[v]}).value(), value,
               gradients[v], std::nullopt});
            if (value > CoarseMesh::slack)
              added.normal = moved(added.normal, weight, gradients[v]);
          }
      }
  }

  // Junctions lie on lines, and so are few enough for all ranks to hear of all.
  void Junctions::share_out(const std::vector<Nodes::Entry> &entries,
                            const std::map<Key, double>     &areas)
  {
    struct Record
    {
      std::int64_t node;
      std::int64_t boundary;
      double       area;
    };
    const std::vector<std::int64_t> numbers = nodes.numbers_of(entries);
    std::string                     sent;
    for (const auto &[key, area] : areas)
      {
        const Record record = {
          numbers[std::lower_bound(entries.begin(), entries.end(), key.first) -
                  entries.begin()],
          key.second, area};
        sent.append(reinterpret_cast<const char *>(&record), sizeof(record));
      }
    const std::string received = nodes.space->communicator.join(sent);
    std::map<std::int64_t, std::map<std::int64_t, double>> by_node;
    for (std::size_t at = 0; at < received.size(); at += sizeof(Record))
      {
        Record record{};
        std::memcpy(&record, &received[at], sizeof(record));
        by_node[record.node][record.boundary] += record.area;
      }

    for (std::size_t e = 0; e < entries.size(); ++e)
      {
        double total = 0;
        for (const auto &[boundary, area] : by_node.at(numbers[e]))
          total += area;
        for (const auto &[boundary, area] : by_node.at(numbers[e]))
          shares.push_back(
            {entries[e], static_cast<unsigned int>(boundary), area / total, 0});
      }
  }

  std::vector<JunctionTerm> Junctions::terms(const Equation &equation,
                                             const Vector   &u) const
  {
    std::vector<JunctionTerm> result = shares;
    if (points.empty())
      return result;
    Points places;
    for (const FacePoint &point : points)
      {
        double value = 0;
        for (const FacePoint::Vertex &vertex : point.vertices)
          value += vertex.value * u[vertex.entry];
        places.add(point.place.position, point.place.coarse_cell, value);
      }
    Sampler diffusion(nodes.domain,
                      {equation.diffusion.begin(), equation.diffusion.end()});
    diffusion.sample_unchecked(places);

    for (std::size_t i = 0; i < points.size(); ++i)
      {
        const std::vector<FacePoint::Vertex> &vertices = points[i].vertices;
        Point                                 gradient{};
        for (const FacePoint::Vertex &vertex : vertices)
          gradient = moved(gradient, u[vertex.entry] - u[vertices[0].entry],
                           vertex.gradient);
        double flux = 0;
        for (unsigned int a = 0; a < nodes.domain.dim(); ++a)
          for (unsigned int b = 0; b < nodes.domain.dim(); ++b)
            flux += points[i].normal[a] * diffusion[tensor_entry(a, b)][i] *
                    gradient[b];
        for (const FacePoint::Vertex &vertex : vertices)
          if (vertex.term && std::isfinite(flux))
            result[*vertex.term].flux += vertex.value * flux;
      }
    return result;
  }
} // namespace excmg::patches
