#include <excmg/assembled/cells_around_nodes.h>

#include <deal.II/base/tensor.h>

#include <numeric>

namespace excmg::assembled
{
  namespace
  {
    /// Long enough for the walker's loops to vectorize, and short enough for
    /// the corners of all their cells to stay in cache.
    constexpr std::size_t nodes_at_once = 128;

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
      }

      std::size_t n_cells(const std::size_t node) const
      {
        return starts[node + 1] - starts[node];
      }

      /// A node's cell number @p c, or its last one if it has fewer.
      const Vertex &vertex(const std::size_t node, const std::size_t c) const
      {
        return vertices[std::min(starts[node] + c, starts[node + 1] - 1)];
      }

      std::vector<std::size_t> starts;
      std::vector<Vertex>      vertices;
      std::vector<double>      is_interior;
    };

    template <int dim>
    class CellsAroundOwnedNodes : public CellsAroundNodes
    {
    public:
      CellsAroundOwnedNodes(const Mesh<dim>           &mesh,
                            const Incidence<dim>      &incidence,
                            const std::vector<double> &u,
                            const std::vector<Field>  &fields,
                            const std::size_t          first_node,
                            const std::size_t          end_of_walk)
        : mesh(mesh)
        , incidence(incidence)
        , u(u)
        , end_of_walk(end_of_walk)
        , sampler(mesh.domain, fields)
      {
        first = first_node;
      }

      bool next() override
      {
        first += n_nodes;
        const std::size_t end = std::min(first + nodes_at_once, end_of_walk);
        n_nodes               = static_cast<long>(end - first);
        is_interior           = incidence.is_interior.data() + first;

        std::size_t most_cells = 0;
        for (std::size_t node = first; node < end; ++node)
          most_cells = std::max(most_cells, incidence.n_cells(node));
        rows.assign(most_cells, {});
        corners.clear();
        for (const CornerRows &corner : rows)
          corners.push_back(
            {corner.weight.data(),
             {corner.gradient[0].data(), corner.gradient[1].data(),
              corner.gradient[2].data()}});

        for (std::size_t node = first; node < end; ++node)
          for (std::size_t c = 0; c < incidence.n_cells(node); ++c)
            fill_in(incidence.vertex(node, c), rows[c], node - first);
        return n_nodes > 0;
      }

      Sampler &sample_at_nodes() override
      {
        points.clear();
        for (std::size_t node = first; node < first + n_nodes; ++node)
          points.add(mesh.nodes.positions[node], mesh.nodes.coarse_cells[node],
                     u[node]);
        sampler.sample_unchecked(points);
        return sampler;
      }

      Sampler &sample_inside(const std::size_t corner) override
      {
        points.clear();
        for (std::size_t node = first; node < first + n_nodes; ++node)
          {
            const auto &[element, v]        = incidence.vertex(node, corner);
            const dealii::Point<dim> vertex = element->cell->vertex(v);
            points.add(
              mesh.position(vertex +
                            2 * inset * (element->cell->center() - vertex)),
              element->coarse_cell, u[node]);
          }
        sampler.sample_unchecked(points);
        return sampler;
      }

    private:
      struct CornerRows
      {
        std::array<double, nodes_at_once>                weight;
        std::array<std::array<double, nodes_at_once>, 3> gradient;
      };

      /// u is linear along the edges e_d that meet at a vertex, and in a
      /// simplex along any. So the gradient solves e_d . grad u = the
      /// difference of u along e_d.
      void fill_in(const typename Incidence<dim>::Vertex &vertex,
                   CornerRows                            &corner,
                   const std::size_t                      i) const
      {
        const auto            &element = *vertex.element;
        dealii::Tensor<2, dim> edges;
        dealii::Tensor<1, dim> differences;
        for (unsigned int d = 0; d < dim; ++d)
          {
            const unsigned int from =
              element.shape.simplex ? 0 : vertex.number & ~(1U << d);
            const unsigned int to =
              element.shape.simplex ? d + 1 : vertex.number | 1U << d;
            edges[d] = element.cell->vertex(to) - element.cell->vertex(from);
            differences[d] = u[element.nodes[to]] - u[element.nodes[from]];
          }
        const dealii::Tensor<1, dim> gradient =
          dealii::invert(edges) * differences;
        corner.weight[i] = 1 / std::abs(dealii::determinant(edges));
        for (unsigned int d = 0; d < dim; ++d)
          corner.gradient[d][i] = gradient[d];
      }

      const Mesh<dim>           &mesh;
      const Incidence<dim>      &incidence;
      const std::vector<double> &u;
      const std::size_t          end_of_walk;

      Sampler                 sampler;
      Points                  points;
      std::vector<CornerRows> rows;
    };
  } // namespace

  template <int dim>
  double walk_around_nodes(const Mesh<dim>          &mesh,
                           const Vector             &u,
                           const std::vector<Field> &fields,
                           const NodeWalker         &walker)
  {
    const std::vector<double> local_u = mesh.nodes.with_ghosts(&u);
    const Incidence<dim>      incidence(mesh);

    // A node costs a small matrix inverse for each of its cells.
    constexpr std::size_t cost_of_node = 64;
    double                sum          = 0;
    u.space()->communicator.together([&] {
      sum = Chunks(u.size(), cost_of_node)
              .sum([&](const std::size_t begin, const std::size_t end) {
                CellsAroundOwnedNodes<dim> around(mesh, incidence, local_u,
                                                  fields, begin, end);
                return walker(around);
              });
    });
    return u.space()->communicator.sum(sum);
  }

  template double walk_around_nodes(const Mesh<1> &,
                                    const Vector &,
                                    const std::vector<Field> &,
                                    const NodeWalker &);
  template double walk_around_nodes(const Mesh<2> &,
                                    const Vector &,
                                    const std::vector<Field> &,
                                    const NodeWalker &);
  template double walk_around_nodes(const Mesh<3> &,
                                    const Vector &,
                                    const std::vector<Field> &,
                                    const NodeWalker &);
} // namespace excmg::assembled
