#pragma once

#include <excmg/assembled/mesh/refinement_tree.h>
#include <excmg/base/machine/communicator.h>
#include <excmg/problem/problem.h>

#include <deal.II/distributed/tria_base.h>

#include <map>

namespace excmg::assembled
{
  /// The live cells of a domain, in the form that deal.II builds a mesh from.
  template <int dim>
  class CoarseCells
  {
  public:
    explicit CoarseCells(const Problem &problem);

    /// A triangulation with @p level global refinements. Several ranks have it
    /// on p4est if that can hold it, and otherwise every rank has all its
    /// cells.
    std::unique_ptr<dealii::parallel::TriangulationBase<dim>>
    triangulate(unsigned int level, const Communicator &communicator) const;

    /// How many of a level's refinements are made outside deal.II.
    unsigned int n_splits(const unsigned int level) const
    {
      const auto &sides = domain.pinches().n_extra_sides[0];
      return dim == 3 && has_simplices ?
               level :
               std::min(level, sides[1] + sides[2] > 0 ? 1U : 0U);
    }

    const Domain &domain;

    /// Triangulations are moved by minus this, so far-off meshes lose no
    /// digits.
    const Point origin;

    bool has_cubes     = false;
    bool has_simplices = false;

    /// The domain's number of each coarse cell, and the inverse of that.
    std::vector<std::int64_t> numbers;
    std::vector<unsigned int> indices;

    /// Where the vertices of a coarse cell lie in the domain's reference cell,
    /// which may be turned against it.
    Corners corners(unsigned int index) const;

  private:
    std::vector<std::int64_t> live_cells(bool simplices) const;
    /// By the domain's vertex and the side of it.
    using VertexIndices =
      std::map<std::pair<std::int64_t, unsigned int>, unsigned int>;

    void add(std::int64_t number, VertexIndices &vertex_indices);
    std::vector<dealii::CellData<dim>> split(std::vector<Point> &points,
                                             unsigned int n_splits) const;
    void create(dealii::Triangulation<dim> &triangulation,
                unsigned int                n_splits) const;
    void stretch(dealii::Triangulation<dim> &triangulation,
                 unsigned int                level) const;
    void bend(dealii::Triangulation<dim> &triangulation,
              unsigned int                level) const;

    bool                               on_p4est;
    std::vector<Point>                 vertices;
    std::vector<std::int64_t>          vertex_numbers;
    std::vector<dealii::CellData<dim>> cells;
  };
} // namespace excmg::assembled
