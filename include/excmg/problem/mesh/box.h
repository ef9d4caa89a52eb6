#pragma once

#include <excmg/problem/mesh/axis.h>
#include <excmg/problem/mesh/coarse_mesh.h>

namespace excmg
{
  /// A tensor product of axes. Cells and vertices are numbered with x fastest.
  class Box : public CoarseMesh
  {
  public:
    explicit Box(std::array<Axis, 3> axes);

    const Axis &axis(const unsigned int d) const { return axes[d]; }
    Index       cells(unsigned int level) const;
    Index       nodes(unsigned int level) const;
    double      whole_volume() const;
    bool        is_stretched() const
    {
      return axes[0].is_stretched() || axes[1].is_stretched() ||
             axes[2].is_stretched();
    }

    unsigned int dim() const override { return n_axes; }
    std::int64_t n_cells() const override { return product(coarse_cells); }
    std::int64_t n_vertices() const override { return product(coarse_nodes); }
    Cell         cell(std::int64_t number) const override;
    Point        vertex(std::int64_t number) const override;
    double       volume(std::int64_t cell) const override;
    Point        center(std::int64_t cell) const override;
    using CoarseMesh::center;

    std::pair<Point, Point>  bounds() const override;
    std::optional<Face>      neighbor(const Face &face) const override;
    std::vector<Face>        outer_faces() const override;
    std::vector<Group<Face>> face_groups() const override;
    void                     for_each_star(const CellFilter  &counts,
                                           const StarVisitor &visit) const override;

    std::optional<Location> locate(const Point      &point,
                                   const CellFilter &eligible) const override;
    double                  cells_between(const Location &from,
                                          const Location &to) const override;
    Location                on_level(const Location &location,
                                     unsigned int    level) const override;

  private:
    std::array<Axis, 3>                axes;
    unsigned int                       n_axes = 0;
    Index                              coarse_cells;
    Index                              coarse_nodes;
    std::array<std::vector<double>, 3> coarse_widths;
  };
} // namespace excmg
