#include <excmg/problem/mesh/rim.h>

#include <cmath>

namespace excmg
{
  namespace
  {
    /// A rim that turns by more than 60 degrees at a node has a corner there.
    constexpr double sharpest_turn = 1.001 * M_PI / 3;

    /// An arc over a chord L, which turns by the angle a at each end, rises by
    /// L a / 8. Where it runs into a straight line, that end shows only a / 2.
    constexpr double bulge_per_turn = 0.3;

    class Rim
    {
    public:
      const UnstructuredMesh       &mesh;
      const CoarseMesh::CellFilter &eligible;

      std::vector<Face> faces_near(const Point &point, const double reach) const
      {
        std::vector<Face> faces;
        for (const std::int64_t cell : mesh.cells_near({point, point}, reach))
          for (unsigned int f = 0;
               f < mesh.cell(cell).shape.n_faces() && eligible(cell); ++f)
            if (const std::optional<Face> other = mesh.neighbor({cell, f});
                !other || !eligible(other->cell))
              faces.push_back({cell, f});
        return faces;
      }

      /// The least by which the rim turns at a vertex of the face, corners
      /// aside. A straight side has none.
      double turn_at(const Face &face) const
      {
        const Point normal = mesh.outward_normal(face);
        double      least  = HUGE_VAL;
        for (const Point &vertex : mesh.corners(face))
          {
            double greatest = -1;
            for (const Face &other : faces_near(vertex, 0))
              if (const std::vector<Point> corners = mesh.corners(other);
                  (other < face || face < other) &&
                  std::count(corners.begin(), corners.end(), vertex) > 0)
                if (const double turn = std::acos(std::clamp(
                      dot(normal, mesh.outward_normal(other)), -1., 1.));
                    turn <= sharpest_turn)
                  greatest = std::max(greatest, turn);
            least = greatest < 0 ? least : std::min(least, greatest);
          }
        return least <= sharpest_turn ? least : 0;
      }

      /// The foot of the normal through a point, moved into the cell.
      Location foot_on(const Face &face, const Point &point) const
      {
        const Point normal    = mesh.outward_normal(face);
        const Cell  cell      = mesh.cell(face.cell);
        Point       reference = cell.shape.unmap(
                mesh.corners(cell),
                moved(point, -dot(normal, difference(point, mesh.center(face))),
                      normal));
        for (double &x : reference)
          x = std::isnan(x) ? 0 : std::clamp(x, 0., 1.);
        const double sum = reference[0] + reference[1] + reference[2];
        return {face.cell, cell.shape.simplex && sum > 1 ?
                             moved({}, 1 / sum, reference) :
                             reference};
      }
    };
  } // namespace

  std::optional<Location> locate_on_rim(const UnstructuredMesh       &mesh,
                                        const Point                  &point,
                                        const CoarseMesh::CellFilter &eligible)
  {
    // The search widens until it has the faces around the nearest one.
    const Rim rim{mesh, eligible};
    const auto [low, high] = mesh.bounds();
    const double size      = length(difference(high, low));
    double       reach     = CoarseMesh::slack * size;
    while (reach < size && rim.faces_near(point, reach).empty())
      reach *= 2;

    std::optional<Location> best;
    double                  least_distance = HUGE_VAL;
    for (const Face &face : rim.faces_near(point, 4 * reach))
      {
        const Location foot     = rim.foot_on(face, point);
        const Cell     cell     = mesh.cell(face.cell);
        const double   distance = length(difference(
            cell.shape.map(mesh.corners(cell), foot.reference), point));

        const std::vector<Point> corners = mesh.corners(face);
        const auto [lower, upper] = bounding_box(corners, corners.size());
        const double highest =
          bulge_per_turn * length(difference(upper, lower));
        if (distance < std::min(least_distance, highest * sharpest_turn) &&
            distance < highest * rim.turn_at(face))
          {
            best           = foot;
            least_distance = distance;
          }
      }
    return best;
  }
} // namespace excmg
