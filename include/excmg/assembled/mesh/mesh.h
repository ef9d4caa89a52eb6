#pragma once

#include <excmg/assembled/mesh/coarse_cells.h>
#include <excmg/assembled/mesh/nodes.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/hp/fe_collection.h>

namespace excmg::assembled
{
  /// One level: its triangulation and degrees of freedom, with lists of the
  /// cells and boundary faces that this rank works on.
  template <int dim>
  class Mesh
  {
  public:
    struct Element
    {
      typename dealii::Triangulation<dim>::cell_iterator cell;
      Shape                                              shape;
      std::int64_t                                       coarse_cell;

      /// Local numbers, by vertex.
      std::array<unsigned int, 8> nodes;

      std::vector<unsigned int> nodes_on(const unsigned int face) const
      {
        const dealii::ReferenceCell reference = cell->reference_cell();
        std::vector<unsigned int>   on_face(
            reference.face_reference_cell(face).n_vertices());
        for (unsigned int v = 0; v < on_face.size(); ++v)
          on_face[v] = nodes[reference.face_to_cell_vertices(face, v, 1)];
        return on_face;
      }
    };

    struct Facet
    {
      Element      element;
      unsigned int face;
      unsigned int boundary;
    };

    Mesh(const CoarseCells<dim> &coarse,
         unsigned int            level,
         const Communicator     &communicator);

    const CoarseCells<dim> &coarse;
    const Domain           &domain;
    const unsigned int      level;

    const dealii::DoFHandler<dim> &dof_handler() const { return dofs; }

    RefinementTree<dim> tree() const { return {dofs, coarse.n_splits(level)}; }

    /// Q1 or P1.
    const dealii::FiniteElement<dim> &finite_element(const Shape &shape) const
    {
      return elements_by_shape[fe_index(shape)];
    }

    Nodes                nodes;
    std::vector<Element> elements;
    std::vector<Facet>   facets;

    /// The cells of other ranks that touch this rank's.
    std::vector<Element> ghost_elements;

    /// Collective.
    FixedNodes find_fixed_nodes(const Equation &equation) const;

    /// The position of a point of the triangulation.
    Point position(const dealii::Point<dim> &point) const
    {
      Point result = coarse.origin;
      for (unsigned int d = 0; d < dim; ++d)
        result[d] += point[d];
      return result;
    }

    /// See Level::weights().
    std::vector<Weight> weights(const Location &location,
                                unsigned int    depth) const;

    /// Those of NodeNumbers, for the owned nodes.
    std::vector<std::int64_t> node_numbers() const;

  private:
    unsigned int fe_index(const Shape &shape) const
    {
      return shape.simplex && coarse.has_cubes ? 1 : 0;
    }
    Element element(const TreeCell<dim> &tree_cell,
                    std::int64_t         coarse_cell) const;
    void    distribute_dofs(const Communicator &communicator);
    void    list_elements();
    void    list_facets();

    std::unique_ptr<dealii::parallel::TriangulationBase<dim>> triangulation;
    dealii::hp::FECollection<dim>                             elements_by_shape;
    dealii::DoFHandler<dim>                                   dofs;
  };
} // namespace excmg::assembled
