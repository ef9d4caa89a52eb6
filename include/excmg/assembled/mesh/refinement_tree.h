#pragma once

#include <excmg/assembled/mesh/splitting.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <cmath>

namespace excmg::assembled
{
  /// The reference coordinates of a cell's vertices, in some ancestor.
  using Corners = std::array<Point, 8>;

  inline Corners unit_corners(const Shape &shape)
  {
    Corners corners{};
    for (unsigned int v = 0; v < shape.n_vertices(); ++v)
      corners[v] = shape.vertex(v);
    return corners;
  }

  /**
   * A cell of some level of a globally refined triangulation, and the way to
   * its children. Usually that is deal.II's tree. Where the first refinements
   * were made outside it, the triangulation starts from their cells, in the
   * order of split_cells().
   */
  template <int dim>
  class TreeCell
  {
  public:
    using CellIterator = typename dealii::Triangulation<dim>::cell_iterator;

    /// A coarse cell. @p n_splits counts the refinements outside deal.II.
    TreeCell(const dealii::Triangulation<dim> &triangulation,
             const unsigned int                index,
             const unsigned int                n_splits)
      : iterator(&triangulation, 0, static_cast<int>(index << (dim * n_splits)))
      , n_splits(n_splits)
      , place(index)
    {
    }

    unsigned int level() const { return depth; }
    Shape        shape() const
    {
      return {dim, !iterator->reference_cell().is_hyper_cube()};
    }

    /// The same on every rank, and in every refinement of one coarse mesh.
    std::size_t number() const { return place; }

    /// Zero also where this rank has not refined.
    unsigned int n_children() const
    {
      // In deal.II 9.6, a tetrahedron counts children that it does not have.
      return depth < n_splits         ? 1U << dim :
             iterator->has_children() ? iterator->n_children() :
                                        0;
    }

    bool is_owned() const
    {
      return n_children() == 0 && iterator->is_locally_owned();
    }
    bool is_known() const
    {
      return n_children() == 0 && !iterator->is_artificial();
    }

    /// The cell itself, if it has no children.
    const CellIterator &cell() const { return iterator; }

    typename dealii::DoFHandler<dim>::cell_iterator
    cell(const dealii::DoFHandler<dim> &dofs) const
    {
      return {&iterator->get_triangulation(), iterator->level(),
              iterator->index(), &dofs};
    }

    TreeCell child(const unsigned int c) const
    {
      TreeCell result = *this;
      result.place    = (place << dim) + c;
      ++result.depth;
      if (depth >= n_splits)
        result.iterator = iterator->child(c);
      else
        {
          result.iterator =
            CellIterator(&iterator->get_triangulation(), 0,
                         static_cast<int>(
                           result.place << (dim * (n_splits - result.depth))));
          result.mirrored = child_simplex(dim, c, mirrored).mirrored;
        }
      return result;
    }

    /// The corners of child @p c, given those of this cell.
    Corners child_corners(const unsigned int c, const Corners &own) const
    {
      const Shape kind = shape();
      Corners     corners{};
      for (unsigned int v = 0; v < kind.n_vertices(); ++v)
        {
          const auto [a, b] =
            !kind.simplex    ? std::array{c, v} :
            depth < n_splits ? child_simplex(dim, c, mirrored).between[v] :
                               ends_around(iterator->child(c)->vertex_index(v));
          for (unsigned int d = 0; d < dim; ++d)
            corners[v][d] = (own[a][d] + own[b][d]) / 2;
        }
      return corners;
    }

  private:
    /// The two vertices of a simplex that a vertex of a child lies halfway
    /// between. deal.II's numbering of the children varies.
    std::array<unsigned int, 2> ends_around(const unsigned int vertex) const
    {
      const auto place_of = [&](const unsigned int index) {
        unsigned int v = 0;
        while (iterator->vertex_index(v) != index)
          ++v;
        return v;
      };
      if constexpr (dim > 1)
        for (const unsigned int l : iterator->line_indices())
          if (const auto line = iterator->line(l);
              line->child(0)->vertex_index(1) == vertex)
            return {place_of(line->vertex_index(0)),
                    place_of(line->vertex_index(1))};
      return {place_of(vertex), place_of(vertex)};
    }

    CellIterator iterator;
    unsigned int n_splits;
    std::size_t  place;
    unsigned int depth    = 0;
    bool         mirrored = false;
  };

  /// Calls visit(member, corners) for a cell, and while that returns true, for
  /// its children in turn.
  template <int dim, typename Visit>
  void descend(const TreeCell<dim> &tree_cell,
               const Corners       &corners,
               const Visit         &visit)
  {
    if (visit(tree_cell, corners))
      for (unsigned int c = 0; c < tree_cell.n_children(); ++c)
        descend(tree_cell.child(c), tree_cell.child_corners(c, corners), visit);
  }

  /// Calls visit(member) for the descendants of a cell on one level.
  template <int dim, typename Visit>
  void for_each_descendant(const TreeCell<dim> &tree_cell,
                           const unsigned int   level,
                           const Visit         &visit)
  {
    if (tree_cell.level() == level)
      visit(tree_cell);
    else
      for (unsigned int c = 0; c < tree_cell.n_children(); ++c)
        for_each_descendant(tree_cell.child(c), level, visit);
  }

  /// The degrees of freedom of one level, with the way to their coarse cells.
  template <int dim>
  struct RefinementTree
  {
    const dealii::DoFHandler<dim> &dofs;
    unsigned int                   n_splits = 0;

    unsigned int level() const
    {
      return n_splits + dofs.get_triangulation().n_global_levels() - 1;
    }
    unsigned int n_roots() const
    {
      return dofs.get_triangulation().n_cells(0) >> (dim * n_splits);
    }
    TreeCell<dim> root(const unsigned int index) const
    {
      return {dofs.get_triangulation(), index, n_splits};
    }

    /// The degree of freedom at a vertex of a finest cell.
    dealii::types::global_dof_index node(const TreeCell<dim> &tree_cell,
                                         const unsigned int   v) const
    {
      const auto cell = tree_cell.cell(dofs);
      return cell->vertex_dof_index(v, 0, cell->active_fe_index());
    }
  };
} // namespace excmg::assembled
