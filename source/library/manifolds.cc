#include <excmg/library/manifolds.h>
#include <excmg/problem/curved/interior.h>
#include <excmg/problem/curved/primitive.h>

#include <deal.II/grid/manifold_lib.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

namespace excmg::library
{
  namespace
  {
    /// A manifold in our points.
    template <int dim>
    struct Carrier
    {
      std::shared_ptr<const dealii::Manifold<dim>> manifold;

      /// The step from the plain weighted mean of some points to the
      /// manifold's.
      Point step(const Point       *points,
                 const double      *weights,
                 const unsigned int n) const
      {
        std::array<dealii::Point<dim>, 8> converted;
        dealii::Point<dim>                mean;
        for (unsigned int i = 0; i < n; ++i)
          {
            std::copy_n(points[i].begin(), dim, &converted[i][0]);
            mean += weights[i] * converted[i];
          }
        const dealii::Tensor<1, dim> way =
          manifold->get_new_point({converted.data(), n}, {weights, n}) - mean;
        Point result{};
        for (unsigned int d = 0; d < dim; ++d)
          result[d] = way[d];
        return result;
      }
    };

    template <int dim>
    class Follower
    {
    public:
      Follower(const dealii::Triangulation<dim> &triangulation,
               const std::vector<std::int64_t>  &vertices,
               const UnstructuredMesh           &mesh)
        : triangulation(triangulation)
        , vertices(vertices)
        , mesh(mesh)
      {
        for (const auto &cell : triangulation.active_cell_iterators())
          for (const unsigned int f : cell->face_indices())
            add_face(cell, f);
        outline.bend = [this](const std::set<std::size_t> &left_straight) {
          return bend(left_straight);
        };
      }

      curved::Outline outline;

    private:
      /// A transfinite manifold blends the others into the cells, as we do
      /// ourselves. A copy of it would need the triangulation to live on.
      std::optional<std::size_t> entity_of(const dealii::types::manifold_id id)
      {
        const dealii::Manifold<dim> &manifold = triangulation.get_manifold(id);
        if (typeid(manifold) == typeid(dealii::FlatManifold<dim>) ||
            dynamic_cast<const dealii::TransfiniteInterpolationManifold<dim> *>(
              &manifold) != nullptr)
          return std::nullopt;
        const auto [place, is_new] = entities.try_emplace(id, carriers.size());
        if (is_new)
          {
            carriers.push_back({manifold.clone()});
            outline.names.push_back("manifold " + std::to_string(id));
          }
        return place->second;
      }

      template <typename CellIterator>
      void add_face(const CellIterator &cell, const unsigned int f)
      {
        const auto                       face = cell->face(f);
        const std::optional<std::size_t> entity =
          entity_of(face->manifold_id());
        const bool is_held =
          entity || face->at_boundary() ||
          cell->neighbor(f)->material_id() != cell->material_id();
        Cell corners{{dim - 1, face->n_vertices() == 3}, {}};
        for (const unsigned int v : face->vertex_indices())
          corners.vertices[v] = vertices[face->vertex_index(v)];
        if constexpr (dim == 2)
          add_edge(corners.vertices[0], corners.vertices[1], entity, is_held);
        else
          {
            // A line without a manifold of its own follows that of a face.
            for (const unsigned int l : face->line_indices())
              {
                const auto                       line = face->line(l);
                const std::optional<std::size_t> own =
                  entity_of(line->manifold_id());
                add_edge(vertices[line->vertex_index(0)],
                         vertices[line->vertex_index(1)], own ? own : entity,
                         is_held);
              }
            if (entity)
              faces.try_emplace(face->index(), corners, *entity);
          }
      }

      void add_edge(const std::int64_t                a,
                    const std::int64_t                b,
                    const std::optional<std::size_t> &entity,
                    const bool                        is_held)
      {
        if (!entity && !is_held)
          return;
        std::set<std::size_t> &own =
          outline.edges[Curvature::edge(a, b)].entities;
        if (entity && own.empty())
          own.insert(*entity);
      }

      Curvature bend(const std::set<std::size_t> &left_straight) const
      {
        Curvature curvature;
        for (const auto &[edge, hold] : outline.edges)
          if (!hold.entities.empty() &&
              !outline.is_left_straight(edge, left_straight))
            {
              const std::vector<Point> ends = {mesh.vertex(edge.first),
                                               mesh.vertex(edge.second)};
              const auto               offset =
                [ends,
                 carrier = carriers[*hold.entities.begin()]](const double t) {
                  return carrier.step(ends.data(), std::array{1 - t, t}.data(),
                                      2);
                };
              if (std::max(length(offset(0.25)), length(offset(0.5))) >
                  curved::Evidence{ends, {}, {}}.tolerance())
                curvature.bend_edge(edge, offset);
            }
        for (const auto &[index, face] : faces)
          if (const auto &[corners, entity] = face;
              left_straight.count(entity) == 0)
            curvature.bend_face(
              corners,
              mesh
                .find_face(
                  {corners.vertices.begin(),
                   corners.vertices.begin() + corners.shape.n_vertices()})
                .value(),
              [carrier = carriers[entity]](const Curvature::FacePoint &point) {
                return carrier.step(point.points.data(), point.weights.data(),
                                    point.n_points);
              });
        return curvature;
      }

      const dealii::Triangulation<dim> &triangulation;
      const std::vector<std::int64_t>  &vertices;
      const UnstructuredMesh           &mesh;

      std::map<dealii::types::manifold_id, std::size_t> entities;
      std::vector<Carrier<dim>>                         carriers;
      std::map<int, std::pair<Cell, std::size_t>>       faces;
    };
  } // namespace

  template <int dim>
  std::shared_ptr<const Curvature>
  follow_manifolds(const dealii::Triangulation<dim> &triangulation,
                   const std::vector<std::int64_t>  &vertices,
                   const UnstructuredMesh           &mesh,
                   const std::string                &origin,
                   Warnings                         &warnings)
  {
    if constexpr (dim > 1)
      if (const Follower<dim> follower(triangulation, vertices, mesh);
          !follower.outline.names.empty())
        {
          auto curvature = std::make_shared<Curvature>(
            curved::with_interior(follower.outline, mesh, origin, warnings));
          if (!curvature->bent_edges().empty() || curvature->flaw)
            return curvature;
        }
    return nullptr;
  }

  template std::shared_ptr<const Curvature>
  follow_manifolds(const dealii::Triangulation<1> &,
                   const std::vector<std::int64_t> &,
                   const UnstructuredMesh &,
                   const std::string &,
                   Warnings &);
  template std::shared_ptr<const Curvature>
  follow_manifolds(const dealii::Triangulation<2> &,
                   const std::vector<std::int64_t> &,
                   const UnstructuredMesh &,
                   const std::string &,
                   Warnings &);
  template std::shared_ptr<const Curvature>
  follow_manifolds(const dealii::Triangulation<3> &,
                   const std::vector<std::int64_t> &,
                   const UnstructuredMesh &,
                   const std::string &,
                   Warnings &);
} // namespace excmg::library
