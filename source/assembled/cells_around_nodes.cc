#include <excmg/assembled/cells_around_nodes.h>
#include <excmg/method/level/by_places.h>

#include <numeric>

namespace excmg::assembled
{
  namespace
  {
    /// For each owned node, the cells that have it, and whether it is on a
    /// boundary.
    template <int dim>
    struct Incidence
    {
      using Element = typename Mesh<dim>::Element;
      struct Vertex
      {
        const Element *element;
        unsigned int   number;
      };

      explicit Incidence(const Mesh<dim> &mesh)
        : starts(mesh.nodes.space->size + 1)
        , is_interior(mesh.nodes.size(), 1.)
      {
        const auto for_each_vertex = [&](const auto &visit) {
          for (const std::vector<Element> *list :
               {&mesh.elements, &mesh.ghost_elements})
            for (const Element &element : *list)
              for (unsigned int v = 0; v < element.shape.n_vertices(); ++v)
                if (element.nodes[v] < mesh.nodes.space->size)
                  visit(element.nodes[v], Vertex{&element, v});
        };
        for_each_vertex(
          [&](const unsigned int node, const Vertex &) { ++starts[node + 1]; });
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        vertices.resize(starts.back());
        std::vector<std::size_t> next = starts;
        for_each_vertex([&](const unsigned int node, const Vertex &vertex) {
          vertices[next[node]++] = vertex;
        });

        for (const std::vector<Element> *list :
             {&mesh.elements, &mesh.ghost_elements})
          for (const Element &element : *list)
            for (const unsigned int f : element.cell->face_indices())
              if (element.cell->at_boundary(f))
                for (const unsigned int node : element.nodes_on(f))
                  is_interior[node] = 0;

        // On level 0, the two sides of a small contact may share all their
        // nodes.
        for (const std::vector<Face> &faces : mesh.domain.contacts())
          for (std::size_t f = 0; f < faces.size() && mesh.level == 0; ++f)
            {
              const Shape shape = mesh.domain.mesh().cell(faces[f].cell).shape;
              for (const unsigned int v : shape.face_vertices(faces[f].number))
                for (const auto &[node, weight] :
                     mesh.weights({faces[f].cell, shape.vertex(v)}, 0))
                  is_interior[node] *= weight > 0.5 ? 0 : 1;
            }
      }

      std::vector<std::size_t> starts;
      std::vector<Vertex>      vertices;
      std::vector<double>      is_interior;
    };
  } // namespace

  template <int dim>
  double walk_around_nodes(const Level              &level,
                           const Mesh<dim>          &mesh,
                           const Vector             &u,
                           const std::vector<Field> &fields,
                           const NodeWalker         &walker)
  {
    const std::vector<double> local_u = mesh.nodes.with_ghosts(&u);
    const Incidence<dim>      incidence(mesh);
    const auto                list = [&](const std::size_t        node,
                          std::vector<CellCorner> &corners) {
      for (std::size_t c = incidence.starts[node];
           c < incidence.starts[node + 1]; ++c)
        {
          const auto &[element, number] = incidence.vertices[c];
          std::array<Point, 8>  positions{};
          std::array<double, 8> values{};
          for (unsigned int v = 0; v < element->shape.n_vertices(); ++v)
            {
              positions[v] = mesh.position(element->cell->vertex(v));
              values[v] = local_u[element->nodes[v]];
            }
          corners.emplace_back(element->shape, number, positions, values,
                                              element->coarse_cell);
        }
    };
    return walk_listed_corners(level, u, fields, incidence.is_interior.data(),
                               list, walker);
  }

  template double walk_around_nodes(const Level &,
                                    const Mesh<1> &,
                                    const Vector &,
                                    const std::vector<Field> &,
                                    const NodeWalker &);
  template double walk_around_nodes(const Level &,
                                    const Mesh<2> &,
                                    const Vector &,
                                    const std::vector<Field> &,
                                    const NodeWalker &);
  template double walk_around_nodes(const Level &,
                                    const Mesh<3> &,
                                    const Vector &,
                                    const std::vector<Field> &,
                                    const NodeWalker &);
} // namespace excmg::assembled
