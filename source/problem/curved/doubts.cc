#include <excmg/problem/curved/doubts.h>
#include <excmg/problem/curved/offsets.h>
#include <excmg/problem/mesh/subdivision.h>

namespace excmg::curved
{
  namespace
  {
    /// The polynomial of a piece, which goes on beyond its edges.
    class Extension
    {
    public:
      Extension(const Piece       &piece,
                const unsigned int order,
                const Curvature   &curvature,
                const CoarseMesh  &mesh)
        : shape(piece.corners.shape)
        , order(order)
        , origin(piece.center())
      {
        const std::size_t n_on_edges =
          shape.n_vertices() + piece.edges().size() * (order - 1);
        const std::vector<Point> inside(
          piece.nodes.begin() +
            static_cast<long>(std::min(n_on_edges, piece.nodes.size())),
          piece.nodes.end());
        const Curvature::FaceOffset offset =
          inside.empty() ?
            nullptr :
            through_nodes(inside, order, piece.corners, curvature, mesh);
        for (const Index &node : nodes_of(shape, order))
          {
            const Point reference = reference_of(node, order);
            const Point place     = difference(
                  spanned(piece.corners, reference, curvature, mesh), origin);
            nodes.emplace_back(
              reference, offset ?
                           moved(place, 1, offset({reference, {}, 0, {}, {}})) :
                           place);
          }
      }

      /// A point's distance, over the factor by which errors at the nodes have
      /// grown there, is 2.2 times the largest error inside a quadratic piece,
      /// or more. A third of it is still above the mean error.
      double error_shown_by(const Point &point) const
      {
        // Gauss and Newton's method finds the foot, from the centre.
        constexpr int    n_steps   = 6;
        constexpr double delta     = 1e-4;
        const Point      target    = difference(point, origin);
        Point            reference = shape.center();
        for (int n = 0; n < n_steps; ++n)
          {
            const Point here = at(reference);
            Matrix3     columns{};
            for (unsigned int d = 0; d < shape.dim; ++d)
              columns[d] =
                scaled(1 / delta,
                       difference(at(moved(reference, delta,
                                           shape.vertex(shape.vertex_on(d)))),
                                  here));
            const Point miss = difference(target, here);
            columns[2]       = cross(columns[0], columns[1]);
            reference =
              moved(reference, 1,
                    shape.dim == 1 ?
                      Point{dot(miss, columns[0]) / dot(columns[0], columns[0]),
                            0, 0} :
                      coordinates_in(columns, miss));
            reference[2] = 0;
          }
        double growth = 0;
        for (const auto &[node, place] : nodes)
          growth += std::abs(shape.lagrange(order, node, reference));
        return length(difference(target, at(reference))) / (3 * growth);
      }

      /// How far its centre lies off the flat piece.
      double rise() const { return length(at(shape.center())); }

    private:
      Point at(const Point &reference) const
      {
        Point sum{};
        for (const auto &[node, place] : nodes)
          sum = moved(sum, shape.lagrange(order, node, reference), place);
        return sum;
      }

      Shape                                shape;
      unsigned int                         order;
      Point                                origin;
      std::vector<std::pair<Point, Point>> nodes;
    };

    /// The neighbour's node that is nearest to a piece, without being one of
    /// its own.
    Point next_node(const Piece &piece, const Piece &neighbor)
    {
      const Point center   = piece.center();
      const auto  distance = [&](const Point &node) {
        return std::count(piece.nodes.begin(), piece.nodes.end(), node) > 0 ?
                  HUGE_VAL :
                  length(difference(node, center));
      };
      return *std::min_element(neighbor.nodes.begin(), neighbor.nodes.end(),
                               [&](const Point &a, const Point &b) {
                                 return distance(a) < distance(b);
                               });
    }
  } // namespace

  double doubt_of(const Piece       &piece,
                  const Entities    &entities,
                  const unsigned int order,
                  const Curvature   &curvature,
                  const CoarseMesh  &mesh)
  {
    // An arc over a chord L, which turns by the angle a at each end, rises by L
    // a / 8. Where it runs into a straight line, that end shows only a / 2.
    constexpr double rise_per_turn = 0.25;
    double           doubt         = 0;
    if (order == 1)
      {
        for (const auto &[p, turn] : piece.neighbors)
          doubt = std::max(doubt, turn <= sharpest_turn ?
                                    rise_per_turn * turn * piece.diameter() :
                                    0);

        // A lone quadrilateral that is not flat may have any shape between its
        // edges.
        return std::max(
          doubt, piece.corners.shape.dim == 2 ?
                   std::abs(dot(piece.direction(),
                                difference(piece.nodes[1], piece.nodes[0]))) :
                   0);
      }

    const Extension extension(piece, order, curvature, mesh);
    bool            is_alone = true;
    for (const auto &[p, turn] : piece.neighbors)
      if (turn <= sharpest_turn * piece.corners.shape.dim)
        {
          is_alone = false;
          const double error =
            extension.error_shown_by(next_node(piece, entities.pieces[p]));
          doubt = std::max(doubt, std::isnan(error) ? piece.diameter() : error);
        }

    // By itself, a piece shows only that the next term is smaller by the angle
    // that it spans.
    return is_alone ? 4 * std::pow(extension.rise(), 2) / piece.diameter() :
                      doubt;
  }

  double note_doubt(const Piece      &piece,
                    const double      doubt,
                    Curvature        &curvature,
                    const CoarseMesh &mesh)
  {
    double share = 0;
    for (const std::optional<Face> &face :
         {std::optional(piece.place), mesh.neighbor(piece.place)})
      if (face)
        {
          const Cell   cell      = mesh.cell(face->cell);
          const double to_center = std::abs(
            dot(mesh.outward_normal(*face),
                difference(mesh.center(face->cell), mesh.center(*face))));
          share = std::max(
            share,
            doubt * cell.shape.height_above(face->number, cell.shape.center()) /
              to_center);
          curvature.doubts[face->cell] =
            std::max(curvature.doubts[face->cell], doubt);
        }
    return share;
  }
} // namespace excmg::curved
