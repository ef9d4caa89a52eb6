#include <excmg/base/machine/resources.h>
#include <excmg/base/messages.h>
#include <excmg/library/exported_level.h>
#include <excmg/method/coupling/contact_nodes.h>
#include <excmg/method/level/by_places.h>

namespace excmg::library
{
  namespace
  {
    template <typename Member>
    unsigned int id_of(const Group<Member> &group)
    {
      return std::stoul(group.names.front());
    }

    Problem outline_of(const Problem      &problem,
                       const unsigned int  level,
                       const Communicator &communicator)
    {
      // The lattice engine solves levels that deal.II, at about this size,
      // could never hold.
      constexpr double bytes_per_node = 1000;
      const double     needed =
        bytes_per_node * problem.domain.n_nodes(level) / communicator.size();
      if (const double available = communicator.min(available_memory());
          needed > available)
        refuse(problem.origin,
               "a DoFHandler for level {} needs {} of memory, but {} is "
               "available. Ask for a coarser level.",
               level, bytes_to_string(needed), bytes_to_string(available));

      Problem outline;
      outline.origin = problem.origin;
      outline.solver = problem.solver;
      outline.domain = problem.domain;
      outline.domain.faces.clear();
      unsigned int n_boundaries = 0;
      for (const Group<Face> &group : problem.domain.mesh().face_groups())
        {
          for (const Face &face : group.members)
            outline.domain.faces.push_back({face, n_boundaries});
          ++n_boundaries;
        }
      std::sort(outline.domain.faces.begin(), outline.domain.faces.end(),
                [](const auto &a, const auto &b) { return a.face < b.face; });

      return outline;
    }
  } // namespace

  template <int dim>
  ExportedLevel<dim>::ExportedLevel(const Problem      &problem,
                                    const unsigned int  number,
                                    const Communicator &communicator)
    : outline(outline_of(problem, number, communicator))
    , coarse(outline)
    , mesh(coarse, number, communicator)
  {
    copy_ids();
    move_back();
  }

  template <int dim>
  void ExportedLevel<dim>::copy_ids() const
  {
    for (const auto &group : outline.domain.mesh().cell_groups())
      for (const std::int64_t cell : group.members)
        for_each_descendant(
          mesh.tree().root(coarse.indices[cell]), mesh.level,
          [id = id_of(group)](const assembled::TreeCell<dim> &tree_cell) {
            tree_cell.cell()->set_material_id(id);
          });
    const std::vector<Group<Face>> groups = outline.domain.mesh().face_groups();
    for (const auto &[element, face, boundary] : mesh.facets)
      element.cell->face(face)->set_boundary_id(id_of(groups[boundary]));
  }

  template <int dim>
  void ExportedLevel<dim>::move_back() const
  {
    const dealii::Triangulation<dim> &triangulation =
      dof_handler().get_triangulation();
    std::vector<bool> moved(triangulation.n_vertices());
    for (const auto &cell : triangulation.active_cell_iterators())
      for (const unsigned int v : cell->vertex_indices())
        if (!moved[cell->vertex_index(v)])
          {
            moved[cell->vertex_index(v)] = true;
            for (unsigned int d = 0; d < dim; ++d)
              cell->vertex(v)[d] += coarse.origin[d];
          }
  }

  template <int dim>
  typename ExportedLevel<dim>::GhostedVector
  ExportedLevel<dim>::convert(const Level &level, const Vector &v) const
  {
    // Off a box, the assembled engine built this same mesh, and numbered it
    // alike.
    GhostedVector result(mesh.nodes.partitioner);
    if (outline.domain.box() != nullptr ||
        outline.solver.engine != Engine::assembled)
      fetch(level.segments(v), result);
    else
      std::copy_n(v.data(), v.size(), result.begin());

    // The segments of a box have only one side of a contact.
    if (outline.domain.box() != nullptr && !outline.domain.contacts().empty())
      {
        const std::vector<Location> places =
          nodes_on_contacts(outline.domain, mesh.level);
        const std::vector<double> values = PointValues(level, places).of(v);
        for (std::size_t p = 0; p < places.size(); ++p)
          for (const auto &[entry, weight] : mesh.weights(places[p], 0))
            if (weight > 0.5)
              result.local_element(entry) = values[p];
      }
    result.update_ghost_values();
    return result;
  }

  template <int dim>
  std::vector<std::int64_t> ExportedLevel<dim>::node_numbers() const
  {
    const Box   *box       = outline.domain.box();
    const Point *positions = mesh.nodes.positions.data();
    return box == nullptr ?
             mesh.node_numbers() :
             box_numbers(*box, mesh.level,
                         {positions, positions + mesh.nodes.space->size});
  }

  template <int dim>
  void ExportedLevel<dim>::fetch(const std::vector<Segment> &segments,
                                 GhostedVector              &v) const
  {
    // The two may share out the nodes differently. So the ranks post their
    // values in a vector that is in the order of the nodes' numbers, and read
    // from that.
    const std::vector<std::int64_t>              wanted = node_numbers();
    std::vector<dealii::types::global_dof_index> used(wanted.begin(),
                                                      wanted.end());
    for (const Segment &segment : segments)
      for (std::size_t i = 0; i < segment.n_nodes; ++i)
        used.push_back(segment.first_node + i);
    std::sort(used.begin(), used.end());
    dealii::IndexSet ghosts(v.size());
    ghosts.add_indices(used.begin(), std::unique(used.begin(), used.end()));

    GhostedVector directory(dof_handler().locally_owned_dofs(), ghosts,
                            mesh.nodes.space->communicator.get());
    for (const Segment &segment : segments)
      for (std::size_t i = 0; i < segment.n_nodes; ++i)
        directory(segment.first_node + i) = segment.values[i];
    directory.compress(dealii::VectorOperation::add);
    directory.update_ghost_values();
    for (std::size_t i = 0; i < wanted.size(); ++i)
      v.local_element(i) = std::as_const(directory)(wanted[i]);
  }

  template class ExportedLevel<1>;
  template class ExportedLevel<2>;
  template class ExportedLevel<3>;
} // namespace excmg::library
