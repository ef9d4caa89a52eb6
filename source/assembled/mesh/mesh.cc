#include <excmg/assembled/mesh/mesh.h>
#include <excmg/method/level/by_places.h>
#include <excmg/problem/mesh/subdivision.h>
#include <excmg/problem/node_numbers.h>

#include <deal.II/base/partitioner.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

namespace excmg::assembled
{
  template <int dim>
  Mesh<dim>::Mesh(const CoarseCells<dim> &coarse,
                  const unsigned int      level,
                  const Communicator     &communicator)
    : coarse(coarse)
    , domain(coarse.domain)
    , level(level)
    , triangulation(coarse.triangulate(level, communicator))
    , dofs(*triangulation)
  {
    distribute_dofs(communicator);
    list_elements();
    list_facets();
  }

  template <int dim>
  void Mesh<dim>::distribute_dofs(const Communicator &communicator)
  {
    if (coarse.has_cubes)
      elements_by_shape.push_back(dealii::FE_Q<dim>(1));
    if (coarse.has_simplices)
      elements_by_shape.push_back(dealii::FE_SimplexP<dim>(1));
    if (elements_by_shape.size() > 1)
      for (const auto &cell : dofs.active_cell_iterators())
        if (cell->is_locally_owned())
          cell->set_active_fe_index(
            fe_index({dim, !cell->reference_cell().is_hyper_cube()}));
    dofs.distribute_dofs(elements_by_shape);

    const auto space    = std::make_shared<Space>();
    space->communicator = communicator;
    space->size = space->n_owned = dofs.n_locally_owned_dofs();
    space->n_nodes               = dofs.n_dofs();
    nodes.space                  = space;
    nodes.dim                    = dim;
    nodes.partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(
      dofs.locally_owned_dofs(),
      dealii::DoFTools::extract_locally_relevant_dofs(dofs),
      communicator.get());
  }

  template <int dim>
  typename Mesh<dim>::Element
  Mesh<dim>::element(const TreeCell<dim> &tree_cell,
                     const std::int64_t   coarse_cell) const
  {
    Element result{tree_cell.cell(), tree_cell.shape(), coarse_cell, {}};
    for (unsigned int v = 0; v < result.shape.n_vertices(); ++v)
      result.nodes[v] =
        nodes.partitioner->global_to_local(tree().node(tree_cell, v));
    return result;
  }

  template <int dim>
  void Mesh<dim>::list_elements()
  {
    const std::size_t n =
      nodes.space->size + nodes.partitioner->n_ghost_indices();
    nodes.positions.resize(n);
    nodes.coarse_cells.assign(n, coarse.numbers.front());
    elements.reserve(triangulation->n_locally_owned_active_cells());
    for (unsigned int root = 0; root < coarse.numbers.size(); ++root)
      for_each_descendant(
        tree().root(root), level, [&](const TreeCell<dim> &tree_cell) {
          if (tree_cell.is_known() && !tree_cell.is_owned())
            ghost_elements.push_back(element(tree_cell, coarse.numbers[root]));
          if (!tree_cell.is_owned())
            return;
          const Element &added =
            elements.emplace_back(element(tree_cell, coarse.numbers[root]));
          for (const unsigned int v : added.cell->vertex_indices())
            {
              nodes.positions[added.nodes[v]] = position(added.cell->vertex(v));
              nodes.coarse_cells[added.nodes[v]] = added.coarse_cell;
            }
        });

    std::vector<double> parts(nodes.space->size);
    for (std::size_t i = 0; i < parts.size(); ++i)
      parts[i] = domain.part(nodes.coarse_cells[i]);
    nodes.by_part = ranges_of(parts, *nodes.space);
  }

  template <int dim>
  void Mesh<dim>::list_facets()
  {
    for (const BoundaryFace &side : domain.faces)
      {
        const unsigned int root  = coarse.indices[side.face.cell];
        const Shape        shape = tree().root(root).shape();
        descend(
          tree().root(root), coarse.corners(root),
          [&](const TreeCell<dim> &tree_cell, const Corners &corners) {
            const auto &cell  = tree_cell.cell();
            const auto  on_it = [&](const unsigned int v) {
              return shape.height_above(side.face.number, corners[v]) == 0;
            };
            for (const unsigned int f : cell->face_indices())
              {
                bool all = true;
                for (unsigned int v = 0;
                     v <
                     cell->reference_cell().face_reference_cell(f).n_vertices();
                     ++v)
                  all = all &&
                        on_it(cell->reference_cell().face_to_cell_vertices(f, v,
                                                                           1));
                if (all && tree_cell.is_owned())
                  facets.push_back(
                    {element(tree_cell, side.face.cell), f, side.boundary});
                if (all)
                  return true;
              }
            return false;
          });
      }
  }

  template <int dim>
  FixedNodes Mesh<dim>::find_fixed_nodes(const Equation &equation) const
  {
    // One more than the last Dirichlet boundary of each node, and 0 for none.
    std::vector<double> latest(nodes.size());
    for (const auto &[element, face, boundary] : facets)
      if (equation.boundaries.at(boundary).value)
        for (const unsigned int node : element.nodes_on(face))
          latest[node] = std::max(latest[node], boundary + 1.);
    latest = nodes.greatest(latest);

    FixedNodes fixed;
    for (double &label : latest)
      fixed.is_fixed.push_back(label-- > 0);
    fixed.owned = ranges_of(latest, *nodes.space);
    return fixed;
  }

  template <int dim>
  std::vector<Weight> Mesh<dim>::weights(const Location    &location,
                                         const unsigned int depth) const
  {
    EXCMG_ASSERT(
      depth <= level && domain.is_live(location.cell),
      "The location is in the domain, with a level so far below this one.");
    const unsigned int root     = coarse.indices[location.cell];
    TreeCell<dim>      ancestor = tree().root(root);
    const Shape        shape    = ancestor.shape();
    Point point = shape.unmap(coarse.corners(root), location.reference);
    while (ancestor.level() < level - depth)
      {
        // Where this rank has not refined, it owns no node.
        if (ancestor.n_children() == 0)
          return {};
        unsigned int best = 0;
        Point        in_best{};
        for (unsigned int c = 0; c < ancestor.n_children(); ++c)
          if (const Point in_child = shape.unmap(
                ancestor.child_corners(c, unit_corners(shape)), point);
              c == 0 || shape.depth(in_child) > shape.depth(in_best))
            {
              best    = c;
              in_best = in_child;
            }
        ancestor = ancestor.child(best);
        point    = in_best;
      }

    std::map<std::size_t, double> found;
    descend(ancestor, unit_corners(shape),
            [&](const TreeCell<dim> &tree_cell, const Corners &corners) {
              if (tree_cell.is_known())
                {
                  const Element known = element(tree_cell, location.cell);
                  for (unsigned int v = 0; v < shape.n_vertices(); ++v)
                    if (known.nodes[v] < nodes.space->size)
                      found[known.nodes[v]] =
                        shape.lagrange(1U << depth, corners[v], point);
                }
              return true;
            });
    std::vector<Weight> result;
    result.reserve(found.size());
    for (const auto &[entry, value] : found)
      result.push_back({entry, value});
    return result;
  }

  template <int dim>
  std::vector<std::int64_t> Mesh<dim>::node_numbers() const
  {
    const NodeNumbers               numbering(domain, level);
    const std::vector<std::int64_t> firsts = numbering.first_numbers(level);
    const dealii::IndexSet         &owned  = dof_handler().locally_owned_dofs();
    std::vector<std::int64_t>       numbers(nodes.space->size);
    for (unsigned int root = 0; root < coarse.numbers.size(); ++root)
      {
        const std::int64_t number = coarse.numbers[root];
        const Cell         cell   = domain.mesh().cell(number);
        descend(
          tree().root(root), coarse.corners(root),
          [&](const TreeCell<dim> &tree_cell, const Corners &corners) {
            for (unsigned int v = 0;
                 v < cell.shape.n_vertices() && tree_cell.is_owned(); ++v)
              if (const auto node = tree().node(tree_cell, v);
                  owned.is_element(node))
                {
                  const auto [entity, index] = numbering.find(
                    cell,
                    {number, node_at(corners[v], std::int64_t(1) << level)},
                    level);
                  numbers[owned.index_within_set(node)] =
                    firsts[entity] + index;
                }
            return true;
          });
      }
    return numbers;
  }

  template class Mesh<1>;
  template class Mesh<2>;
  template class Mesh<3>;
} // namespace excmg::assembled
