#include <excmg/library/imported_mesh.h>
#include <excmg/library/manifolds.h>
#include <excmg/problem/mesh/box.h>
#include <excmg/problem/mesh/unstructured_mesh.h>

#include <deal.II/distributed/tria_base.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <map>

namespace excmg::library
{
  namespace
  {
    struct BoxWithGroups : Box
    {
      using Box::Box;

      std::vector<Group<std::int64_t>> cell_groups() const override
      {
        return named_cells;
      }
      std::vector<Group<Face>> face_groups() const override
      {
        return named_faces;
      }

      std::vector<Group<std::int64_t>> named_cells;
      std::vector<Group<Face>>         named_faces;
    };

    template <int dim>
    Point to_point(const dealii::Point<dim> &given)
    {
      Point point{};
      for (unsigned int d = 0; d < dim; ++d)
        point[d] = given[d];
      return point;
    }

    template <int dim>
    void check(const dealii::Triangulation<dim> &triangulation,
               const std::string                &origin)
    {
      if (triangulation.n_active_cells() == 0)
        refuse(origin, "it has no cells. Fill it before making the model.");
      if (dynamic_cast<const dealii::parallel::DistributedTriangulationBase<dim>
                         *>(&triangulation) != nullptr)
        refuse(origin, "it is distributed, but every rank needs the whole "
                       "coarse mesh. Give a dealii::Triangulation.");
      if (dim > 1 && triangulation.has_hanging_nodes())
        refuse(origin, "it has hanging nodes. Grade the coarse mesh instead of "
                       "refining it locally.");
      for (const dealii::ReferenceCell &kind :
           triangulation.get_reference_cells())
        if (!kind.is_hyper_cube() && !kind.is_simplex())
          refuse(origin, "it has wedges or pyramids. Use hexahedra or "
                         "tetrahedra.");
    }

    template <int dim>
    std::shared_ptr<UnstructuredMesh>
    copy_cells(const dealii::Triangulation<dim> &triangulation,
               std::vector<std::int64_t>        &numbers,
               const std::string                &origin)
    {
      std::vector<Point> vertices;
      std::vector<Cell>  cells;
      numbers.assign(triangulation.n_vertices(), -1);
      for (const auto &given : triangulation.active_cell_iterators())
        {
          Cell &cell = cells.emplace_back();
          cell.shape = {dim, !given->reference_cell().is_hyper_cube()};
          for (const unsigned int v : given->vertex_indices())
            {
              std::int64_t &number = numbers[given->vertex_index(v)];
              if (number < 0)
                {
                  number = static_cast<std::int64_t>(vertices.size());
                  vertices.push_back(to_point(given->vertex(v)));
                }
              cell.vertices[v] = number;
            }
        }
      return std::make_shared<UnstructuredMesh>(std::move(vertices),
                                                std::move(cells), origin);
    }

    /// The coordinates that vertices have along an axis, up to round-off.
    std::vector<double> planes_of(const CoarseMesh &mesh, const unsigned int d)
    {
      std::vector<double> planes(mesh.n_vertices());
      for (std::size_t v = 0; v < planes.size(); ++v)
        planes[v] = mesh.vertex(static_cast<std::int64_t>(v))[d];
      std::sort(planes.begin(), planes.end());
      const double slack =
        1e-14 * std::max(std::abs(planes.front()), std::abs(planes.back()));
      planes.erase(std::unique(planes.begin(), planes.end(),
                               [slack](const double a, const double b) {
                                 return b - a <= slack;
                               }),
                   planes.end());
      return planes;
    }

    /// The box with the same cells, if there is one. A slit, whose vertices are
    /// double, or a hole shows in the counts.
    std::shared_ptr<BoxWithGroups> as_box(const CoarseMesh  &mesh,
                                          const std::string &origin)
    {
      std::array<Axis, 3> axes;
      double              n_vertices = 1;
      double              n_cells    = 1;
      for (unsigned int d = 0; d < mesh.dim(); ++d)
        {
          const std::vector<double> planes = planes_of(mesh, d);
          axes[d] =
            Axis(planes, std::vector<std::int64_t>(planes.size() - 1, 1),
                 Formula::variable(0), origin);
          n_vertices *= static_cast<double>(planes.size());
          n_cells *= static_cast<double>(planes.size() - 1);
        }
      if (n_vertices != static_cast<double>(mesh.n_vertices()) ||
          n_cells != static_cast<double>(mesh.n_cells()))
        return nullptr;

      auto box = std::make_shared<BoxWithGroups>(axes);
      for (std::int64_t c = 0; c < mesh.n_cells(); ++c)
        {
          const Point center = mesh.center(c);
          const auto  place =
            box->locate(center, [](std::int64_t) { return true; });
          for (unsigned int d = 0; d < mesh.dim(); ++d)
            if (!place || mesh.cell(c).shape.simplex ||
                std::abs(place->reference[d] - 0.5) > 1e-6)
              return nullptr;
        }
      return box;
    }

    Face nearest_face(const CoarseMesh  &mesh,
                      const std::int64_t cell,
                      const Point       &point)
    {
      const auto distance = [&](const unsigned int f) {
        const Point center = mesh.center(Face{cell, f});
        return std::hypot(center[0] - point[0], center[1] - point[1],
                          center[2] - point[2]);
      };
      unsigned int best = 0;
      for (unsigned int f = 1; f < mesh.cell(cell).shape.n_faces(); ++f)
        if (distance(f) < distance(best))
          best = f;
      return {cell, best};
    }

    template <typename Member>
    std::vector<Group<Member>>
    named(const std::map<unsigned int, std::vector<Member>> &by_id)
    {
      std::vector<Group<Member>> groups;
      groups.reserve(by_id.size());
      for (const auto &[id, members] : by_id)
        groups.push_back({{std::to_string(id)}, members});
      return groups;
    }

    /// @p number gives the mesh's number of a cell of the triangulation.
    template <int dim, typename Target, typename Number>
    void copy_ids(const dealii::Triangulation<dim> &triangulation,
                  const Number                     &number,
                  Target                           &mesh)
    {
      std::map<unsigned int, std::vector<std::int64_t>> cells;
      std::map<unsigned int, std::vector<Face>>         faces;
      for (const auto &given : triangulation.active_cell_iterators())
        {
          const std::int64_t cell = number(given);
          cells[given->material_id()].push_back(cell);
          for (const auto &face : given->face_iterators())
            if (face->at_boundary())
              faces[face->boundary_id()].push_back(
                nearest_face(mesh, cell, to_point(face->center())));
        }
      mesh.named_cells = named(cells);
      mesh.named_faces = named(faces);
    }
  } // namespace

  template <int dim>
  ImportedMesh import_mesh(const dealii::Triangulation<dim> &triangulation,
                           const std::string                &origin)
  {
    check(triangulation, origin);
    std::vector<std::int64_t> vertices;
    const auto mesh = copy_cells(triangulation, vertices, origin);
    copy_ids(
      triangulation, [](const auto &cell) { return cell->active_cell_index(); },
      *mesh);
    ImportedMesh result{mesh, nullptr, {}};
    if (const auto box = as_box(*mesh, origin))
      {
        const auto number = [&](const auto &cell) {
          return box
            ->locate(to_point(cell->center()),
                     [](std::int64_t) { return true; })
            ->cell;
        };
        copy_ids(triangulation, number, *box);
        result.straight = box;
      }

    result.curved = result.straight;
    if (const auto shape = follow_manifolds(triangulation, vertices, *mesh,
                                            origin, result.warnings))
      {
        const auto curved = std::make_shared<UnstructuredMesh>(*mesh);
        curved->shape     = shape;
        result.curved     = curved;
      }
    return result;
  }

  template ImportedMesh import_mesh(const dealii::Triangulation<1> &,
                                    const std::string &);
  template ImportedMesh import_mesh(const dealii::Triangulation<2> &,
                                    const std::string &);
  template ImportedMesh import_mesh(const dealii::Triangulation<3> &,
                                    const std::string &);
} // namespace excmg::library
