#pragma once

#include <excmg/assembled/families.h>
#include <excmg/base/communicator.h>
#include <excmg/problem/problem.h>

#include <deal.II/distributed/tria_base.h>

namespace excmg::assembled
{
  /// The live cells of a domain, in the form that deal.II builds a mesh from.
  template <int dim>
  class CoarseCells
  {
  public:
    explicit CoarseCells(const Problem &problem);

    /// A triangulation with @p level global refinements. It is on p4est unless
    /// it has lines, triangles or tetrahedra, which p4est cannot hold.
    std::unique_ptr<dealii::parallel::TriangulationBase<dim>> triangulate(unsigned int level, const Communicator &communicator) const;

    const Domain &domain;

    /// Triangulations are moved by minus this, so far-off meshes lose no digits.
    const Point origin;

    bool has_cubes     = false;
    bool has_simplices = false;

    /// The domain's number of each of deal.II's coarse cells, ascending.
    std::vector<std::int64_t> numbers;

    /// Where the vertices of one of deal.II's coarse cells lie in the domain's
    /// reference cell, which may be turned against it.
    Corners corners(unsigned int index) const;

    unsigned int index_of(const std::int64_t number) const
    {
      return std::lower_bound(numbers.begin(), numbers.end(), number) - numbers.begin();
    }

  private:
    void stretch(dealii::Triangulation<dim> &triangulation, unsigned int level) const;

    std::vector<dealii::Point<dim>>    vertices;
    std::vector<std::int64_t>          vertex_numbers;
    std::vector<dealii::CellData<dim>> cells;
  };
} // namespace excmg::assembled
