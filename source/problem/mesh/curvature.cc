#include <excmg/base/assertion.h>
#include <excmg/problem/mesh/curvature.h>

namespace excmg
{
  namespace
  {
    /// A blending weight is 0/0 where its denominator is below this, and what
    /// it would weigh is zero there.
    constexpr double vanishing = 1e-14;

    /// The coordinate of a cube's point along the edge between two vertices.
    double along(const unsigned int from,
                 const unsigned int to,
                 const Point       &reference)
    {
      const double x = reference[(from ^ to) / 2];
      return from < to ? x : 1 - x;
    }

    /// The barycentric coordinates, of b, c and a, at which a tetrahedron's
    /// fourth vertex stands over its face a b c. They are kept inside the face.
    Point shares_of_apex(const std::array<Point, 8>        &corners,
                         const std::array<unsigned int, 4> &face)
    {
      const auto from_first = [&](const unsigned int v) {
        return difference(corners[v], corners[face[0]]);
      };
      const Point first  = from_first(face[1]);
      const Point second = from_first(face[2]);
      Point       shares =
        coordinates_in({first, second, cross(first, second)},
                       from_first(6 - face[0] - face[1] - face[2]));
      shares[2] = 1 - shares[0] - shares[1];
      for (double &share : shares)
        share = std::max(share, 0.);
      return scaled(1 / (shares[0] + shares[1] + shares[2]), shares);
    }
  } // namespace

  std::vector<Curvature::Edge> Curvature::edges_of(const Cell &cell)
  {
    std::vector<Edge> all;
    for (unsigned int a = 0; a < cell.shape.n_vertices(); ++a)
      for (unsigned int b = 0; b < a; ++b)
        if (cell.shape.has_edge(a, b))
          all.push_back(edge(cell.vertices[a], cell.vertices[b]));
    return all;
  }

  Point Curvature::BentEdge::at(const double t) const
  {
    return moved(offset ? offset(t) : Point{}, 4 * t * (1 - t), push);
  }

  Curvature::BentEdge &Curvature::find_or_add(const Edge &edge)
  {
    EXCMG_ASSERT(edge.first < edge.second, "An edge ascends.");
    const auto [place, is_new] = edge_numbers.try_emplace(edge, edges.size());
    if (is_new)
      edges.emplace_back();
    ends_bent_edge.resize(
      std::max<std::size_t>(ends_bent_edge.size(), edge.second + 1));
    ends_bent_edge[edge.first] = ends_bent_edge[edge.second] = true;
    return edges[place->second];
  }

  void Curvature::bend_edge(const Edge &edge, Offset offset)
  {
    find_or_add(edge).offset = std::move(offset);
  }

  void Curvature::push_edge(const Edge &edge, const Point &push)
  {
    Point &sum = find_or_add(edge).push;
    sum        = moved(sum, 1, push);
  }

  void
  Curvature::bend_face(const Cell &face, const Face &of_cell, FaceOffset offset)
  {
    EXCMG_ASSERT(face.shape.dim == 2, "Only 3D cells have faces to bend.");
    faces.push_back({face, of_cell, std::move(offset)});
  }

  void Curvature::bend_face_like(const std::size_t source,
                                 const Cell       &face,
                                 const Face       &of_cell)
  {
    faces.push_back(
      {face, of_cell, nullptr, static_cast<unsigned int>(source)});
  }

  Point Curvature::offset(const Edge &edge, const double t) const
  {
    const auto found = edge_numbers.find(edge);
    return found != edge_numbers.end() ? edges[found->second].at(t) : Point{};
  }

  std::vector<Curvature::EdgeLink>
  Curvature::links_of(const Cell &cell, const CoarseMesh &mesh) const
  {
    const auto may_be_bent = [&](const unsigned int v) {
      return cell.vertices[v] <
               static_cast<std::int64_t>(ends_bent_edge.size()) &&
             ends_bent_edge[cell.vertices[v]];
    };
    std::vector<EdgeLink> links;
    for (unsigned int a = 0; a < cell.shape.n_vertices(); ++a)
      for (unsigned int b = 0; b < cell.shape.n_vertices() && may_be_bent(a);
           ++b)
        if (cell.shape.has_edge(a, b) && cell.vertices[a] < cell.vertices[b] &&
            may_be_bent(b))
          if (const auto found =
                edge_numbers.find({cell.vertices[a], cell.vertices[b]});
              found != edge_numbers.end())
            links.push_back(
              {found->second, {cell.shape, mesh.corners(cell), a, b}});
    return links;
  }

  void Curvature::link(const CoarseMesh &mesh)
  {
    faces_by_cell.clear();
    for (unsigned int f = 0; f < faces.size(); ++f)
      {
        BentFace &bent = faces[f];
        faces_by_cell.emplace(bent.of_cell.cell, f);
        if (const std::optional<Face> other = mesh.neighbor(bent.of_cell))
          faces_by_cell.emplace(other->cell, f);
        bent.corners = mesh.corners(bent.face);
        bent.edges   = links_of(bent.face, mesh);
      }
    cell_numbers.resize(mesh.n_cells(), -1);
    for (std::int64_t cell = 0; cell < mesh.n_cells(); ++cell)
      link(mesh, cell);
  }

  void Curvature::link(const CoarseMesh &mesh, const std::int64_t number)
  {
    const Cell cell = mesh.cell(number);
    BentCell   bent{cell.shape, links_of(cell, mesh), {}, 0};
    for (auto [entry, end] = faces_by_cell.equal_range(number); entry != end;
         ++entry)
      {
        const BentFace &face = faces[entry->second];
        FaceLink       &link =
          bent.faces.emplace_back(FaceLink{entry->second, {}, {}});
        for (unsigned int v = 0; v < face.face.shape.n_vertices(); ++v)
          link.vertices[v] =
            std::find(cell.vertices.begin(), cell.vertices.end(),
                      face.face.vertices[v]) -
            cell.vertices.begin();
        if (cell.shape.simplex)
          link.shares = shares_of_apex(mesh.corners(cell), link.vertices);
        bent.bulge += rise_of_face(entry->second);
      }

    // No weight exceeds 1. A cubic is largest next to these fractions, and the
    // factor allows for what lies between the samples.
    constexpr double margin = 1.5;
    for (const EdgeLink &link : bent.edges)
      bent.bulge += std::max({length(edges[link.edge].at(0.25)),
                              length(edges[link.edge].at(0.5)),
                              length(edges[link.edge].at(0.75))});
    bent.bulge *= margin;
    largest = std::max(largest, bent.bulge);

    if (cell_numbers[number] >= 0)
      cells[cell_numbers[number]] = std::move(bent);
    else if (bent.bulge > 0)
      {
        cell_numbers[number] = static_cast<int>(cells.size());
        cells.push_back(std::move(bent));
      }
  }

  Curvature::Blend::Blend(const Shape                &shape,
                          const std::array<Point, 8> &corners,
                          const unsigned int          from,
                          const unsigned int          to)
    : shape(shape)
    , from(from)
    , to(to)
  {
    const Point chord = difference(corners[to], corners[from]);
    for (unsigned int v = 0; v <= shape.dim && shape.simplex; ++v)
      feet[v] = v == to ?
                  1 :
                  std::clamp(dot(difference(corners[v], corners[from]), chord) /
                               dot(chord, chord),
                             0., 1.);
  }

  // On a cube this is Gordon and Hall's blending. On a simplex, with the
  // barycentric coordinates a and b of the edge's ends, it is
  //
  //   weight = a b / (t (1 - t)),
  //
  // where t is linear between the feet. So the two long edges of a thin
  // triangle, if they are bent alike, move all points between them alike.
  std::pair<double, double> Curvature::Blend::at(const Point &reference) const
  {
    if (shape.simplex)
      {
        const auto [x, y, z]                = reference;
        const std::array<double, 4> weights = {1 - x - y - z, x, y, z};
        const double                a       = weights[from];
        const double                b       = weights[to];
        const double                t =
          feet[0] * weights[0] + feet[1] * x + feet[2] * y + feet[3] * z;
        return {t,
                std::abs(t * (1 - t)) > vanishing ? a * b / (t * (1 - t)) : 0};
      }
    double weight = 1;
    for (unsigned int d = 0; d < shape.dim; ++d)
      if ((from ^ to) != 1U << d)
        weight *= (from >> d & 1U) != 0 ? reference[d] : 1 - reference[d];
    const double t = along(from, to, reference);
    return {t, t * (1 - t) != 0 ? weight : 0};
  }

  Point Curvature::offset(const BentFace &bent, const Point &reference) const
  {
    if (!bent.offset)
      return offset(faces[bent.source], reference);
    const Shape &shape = bent.face.shape;
    FacePoint    point{reference,
                    shape.map(bent.corners, reference),
                    shape.n_vertices(),
                    bent.corners,
                    {}};
    const auto [s, t, unused] = reference;
    point.weights             = shape.simplex ?
                                  std::array<double, 8>{1 - s - t, s, t} :
                                  std::array<double, 8>{(1 - s) * (1 - t), s * (1 - t),
                                                        (1 - s) * t, s * t};
    for (const auto &[edge, blend] : bent.edges)
      if (const auto [fraction, weight] = blend.at(reference); weight != 0)
        {
          const unsigned int from      = blend.from;
          const unsigned int to        = blend.to;
          const Point        departure = edges[edge].at(fraction);
          point.spanned = moved(point.spanned, weight, departure);
          point.points[point.n_points] =
            moved(between(bent.corners[from], bent.corners[to], fraction), 1,
                  departure);
          point.weights[point.n_points++] = weight;
          point.weights[from] -= weight * (1 - fraction);
          point.weights[to] -= weight * fraction;
        }
    return bent.offset(point);
  }

  // In a simplex, the opposite vertex hands its coordinate to the face's three,
  // by its shares. The weight is the product of those before, over that after.
  Point Curvature::blended(const Shape    &shape,
                           const FaceLink &link,
                           const Point    &reference) const
  {
    const auto [a, b, c, d] = link.vertices;
    Point  on_face{};
    double weight = 0;
    if (shape.simplex)
      {
        const Point own = {shape.height_above(b, reference),
                           shape.height_above(c, reference),
                           shape.height_above(a, reference)};
        const Point raised =
          moved(own, 1 - own[0] - own[1] - own[2], link.shares);
        const double after = raised[0] * raised[1] * raised[2];
        on_face            = {raised[0], raised[1], 0};
        weight =
          std::abs(after) > vanishing ? own[0] * own[1] * own[2] / after : 0;
      }
    else
      {
        on_face = {along(a, b, reference), along(a, c, reference), 0};
        weight  = faces[link.face].face.shape.depth(on_face) != 0 ?
                    along(d ^ 7U, a, reference) :
                    0;
      }
    return weight != 0 ? scaled(weight, offset(faces[link.face], on_face)) :
                         Point{};
  }

  Point Curvature::bend(const Location &location) const
  {
    Point sum{};
    if (cell_numbers[location.cell] < 0)
      return sum;
    const BentCell &cell = cells[cell_numbers[location.cell]];
    for (const auto &[edge, blend] : cell.edges)
      if (const auto [t, weight] = blend.at(location.reference); weight != 0)
        sum = moved(sum, weight, edges[edge].at(t));
    for (const FaceLink &link : cell.faces)
      sum = moved(sum, 1, blended(cell.shape, link, location.reference));
    return sum;
  }
} // namespace excmg
