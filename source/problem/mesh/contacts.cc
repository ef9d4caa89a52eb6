#include <excmg/problem/mesh/contacts.h>

#include <boost/container/static_vector.hpp>

#include <cmath>

namespace excmg
{
  namespace
  {
    /// CAD programs and their exchange formats keep about seven digits.
    double tolerance_of(const CoarseMesh &mesh)
    {
      const auto [low, high] = mesh.bounds();
      return 1e-6 * length(difference(high, low));
    }

    /// The convex hull of some points, with the directions of its edges.
    struct Hull
    {
      boost::container::static_vector<Point, 8>  points;
      boost::container::static_vector<Point, 12> edges;

      /// Adds a point with an edge to each other one, as in a simplex.
      void add_joined(const Point &point)
      {
        for (const Point &other : points)
          edges.push_back(difference(point, other));
        points.push_back(point);
      }

      std::pair<double, double> shadow(const Point &axis,
                                       const Point &origin) const
      {
        std::pair<double, double> range = {HUGE_VAL, -HUGE_VAL};
        for (const Point &point : points)
          {
            const double x = dot(axis, difference(point, origin));
            range = {std::min(range.first, x), std::max(range.second, x)};
          }
        return range;
      }
    };

    /// Two convex bodies are apart if their shadows on some axis are. Then one
    /// such axis is normal to two of their edges, or in 2D to one.
    bool penetrate(const Hull        &a,
                   const Hull        &b,
                   const unsigned int dim,
                   const double       depth)
    {
      const auto separates = [&](const Point &axis) {
        const auto [a_low, a_high] = a.shadow(axis, a.points[0]);
        const auto [b_low, b_high] = b.shadow(axis, a.points[0]);
        const double size          = length(axis);
        return size > 0 &&
               std::min(a_high - b_low, b_high - a_low) <= depth * size;
      };
      if (dim == 1)
        return !separates({1, 0, 0});

      for (const auto &[one, other] : {std::pair{&a, &a}, {&b, &b}, {&a, &b}})
        for (std::size_t i = 0; i < one->edges.size(); ++i)
          {
            if (dim == 2 && one == other &&
                separates(cross(one->edges[i], {0, 0, 1})))
              return false;
            for (std::size_t j = one == other ? i + 1 : 0;
                 dim == 3 && j < other->edges.size(); ++j)
              if (separates(cross(one->edges[i], other->edges[j])))
                return false;
          }
      return true;
    }

    Hull hull_of(const CoarseMesh &mesh, const std::int64_t number)
    {
      const Cell                 cell    = mesh.cell(number);
      const std::array<Point, 8> corners = mesh.corners(cell);
      Hull                       hull;
      for (unsigned int a = 0; a < cell.shape.n_vertices(); ++a)
        {
          hull.points.push_back(corners[a]);
          for (unsigned int b = 0; b < a; ++b)
            if (cell.shape.has_edge(a, b))
              hull.edges.push_back(difference(corners[a], corners[b]));
        }
      return hull;
    }

    bool is_hexahedron(const Shape &shape)
    {
      return shape.dim == 3 && !shape.simplex;
    }

    /// The corners of simplices that make up a face. That of a hexahedron may
    /// be warped, and becomes four triangles around its centre.
    std::vector<std::vector<Point>> flat_pieces(const CoarseMesh &mesh,
                                                const Face       &face)
    {
      const std::vector<Point> c = mesh.corners(face);
      if (c.size() < 4)
        return {c};
      const Point middle = mesh.center(face);
      return {{middle, c[0], c[1]},
              {middle, c[1], c[3]},
              {middle, c[3], c[2]},
              {middle, c[2], c[0]}};
    }

    /// Convex bodies that make up a cell. The hull of a warped hexahedron would
    /// reach into its neighbours.
    std::vector<Hull> convex_pieces(const CoarseMesh  &mesh,
                                    const std::int64_t cell)
    {
      const Shape shape = mesh.cell(cell).shape;
      if (!is_hexahedron(shape))
        return {hull_of(mesh, cell)};
      std::vector<Hull> pieces;
      for (unsigned int f = 0; f < shape.n_faces(); ++f)
        for (const std::vector<Point> &base : flat_pieces(mesh, {cell, f}))
          {
            pieces.emplace_back().add_joined(mesh.center(cell));
            for (const Point &point : base)
              pieces.back().add_joined(point);
          }
      return pieces;
    }

    bool reaches_into(const Hull        &body,
                      const CoarseMesh  &mesh,
                      const std::int64_t cell,
                      const double       depth)
    {
      const auto meets = [&](const Hull &other) {
        return penetrate(body, other, mesh.dim(), depth);
      };
      if (!meets(hull_of(mesh, cell)))
        return false;
      const std::vector<Hull> pieces = convex_pieces(mesh, cell);
      return std::any_of(pieces.begin(), pieces.end(), meets);
    }

    bool share_a_vertex(const Cell &a, const Cell &b)
    {
      const auto end = a.vertices.begin() + a.shape.n_vertices();
      return std::find_first_of(a.vertices.begin(), end, b.vertices.begin(),
                                b.vertices.begin() + b.shape.n_vertices()) !=
             end;
    }

    bool overlap(const CoarseMesh  &mesh,
                 const std::int64_t a,
                 const std::int64_t b,
                 const double       tolerance)
    {
      // The pieces of a strongly twisted hexahedron can poke out of it.
      if ((is_hexahedron(mesh.cell(a).shape) &&
           share_a_vertex(mesh.cell(a), mesh.cell(b))) ||
          !reaches_into(hull_of(mesh, a), mesh, b, tolerance))
        return false;
      const std::vector<Hull> pieces = convex_pieces(mesh, a);
      return std::any_of(pieces.begin(), pieces.end(), [&](const Hull &piece) {
        return reaches_into(piece, mesh, b, tolerance);
      });
    }

    /// A thin layer outside a piece of a face. It leaves out the rim, where the
    /// neighbours touch by right.
    Hull skin_of(const std::vector<Point> &piece,
                 const Point              &center,
                 const Point              &step)
    {
      constexpr double rim = 0.01;
      Hull             skin;
      for (const Point &corner : piece)
        skin.add_joined(moved(corner, rim, difference(center, corner)));
      for (std::size_t v = 0; v < piece.size(); ++v)
        skin.points.push_back(moved(skin.points[v], 1, step));
      skin.edges.push_back(step);
      return skin;
    }
  } // namespace

  std::optional<Point> find_overlap(const UnstructuredMesh &mesh)
  {
    // A mesh that folds has two cells on one side of their common face.
    std::vector<Point> centers(mesh.n_cells());
    for (std::int64_t cell = 0; cell < mesh.n_cells(); ++cell)
      centers[cell] = mesh.center(cell);
    for (const auto &[one, other] : mesh.inner_faces())
      {
        const std::vector<Point> corners = mesh.corners(one);
        Point                    middle{};
        for (const Point &corner : corners)
          middle = moved(middle, 1 / static_cast<double>(corners.size()),
                         difference(corner, corners[0]));
        const Point normal  = normal_of(corners);
        const auto  side_of = [&](const Face &face) {
          return dot(normal,
                      difference(difference(centers[face.cell], corners[0]),
                                 middle)) > 0;
        };
        if (side_of(one) == side_of(other))
          return mesh.center(one);
      }

    // Any other overlap is bounded by outer faces, so their cells take part.
    const double      tolerance = tolerance_of(mesh);
    std::vector<bool> is_tried(mesh.n_cells());
    for (const Face &face : mesh.outer_faces())
      if (!is_tried[face.cell])
        {
          is_tried[face.cell] = true;
          for (const std::int64_t other :
               mesh.cells_near(mesh.bounds_of(face.cell), 0))
            if (!is_tried[other] && overlap(mesh, face.cell, other, tolerance))
              return mesh.center(face.cell);
        }
    return std::nullopt;
  }

  std::vector<Seam> find_seams(const UnstructuredMesh &mesh)
  {
    const double      tolerance = tolerance_of(mesh);
    std::vector<Seam> seams;
    for (const Face &face : mesh.outer_faces())
      {
        // Where cells are as small as the tolerance, a gap that small is meant.
        constexpr double         share_of_face = 1e-3;
        const std::vector<Point> corners       = mesh.corners(face);
        const BoxTree::Bounds    box  = bounding_box(corners, corners.size());
        const double             size = mesh.dim() > 1 ?
                                          length(difference(box.second, box.first)) :
                                          mesh.volume(face.cell);
        const double gap    = std::min(tolerance, share_of_face * size);
        const Point  center = mesh.center(face);
        const Point  step   = moved({}, gap, mesh.outward_normal(face));

        std::vector<Hull> skins;
        for (const std::vector<Point> &piece : flat_pieces(mesh, face))
          skins.push_back(skin_of(piece, center, step));
        for (const std::int64_t other : mesh.cells_near(box, gap))
          if (other != face.cell &&
              std::any_of(skins.begin(), skins.end(), [&](const Hull &skin) {
                return reaches_into(skin, mesh, other, 0);
              }))
            seams.push_back({face, other});
      }
    return seams;
  }
} // namespace excmg
