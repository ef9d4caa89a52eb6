#pragma once

#include <excmg/base/machine/large_array.h>
#include <excmg/base/machine/threads.h>
#include <excmg/problem/problem.h>

#include <limits>

namespace excmg::voxels
{
  /// Of a cell or a node, among those that are kept.
  using Number = std::uint32_t;

  constexpr Number none = std::numeric_limits<Number>::max();

  /**
   * The cells of a level that lie on a path along one of some axes, numbered
   * with x fastest, and what they conduct. Nothing else of the box costs time
   * or memory. With insulated sides there is one axis, across whose two ends
   * the potential is fixed.
   */
  class PathCells
  {
  public:
    /// The diffusion must be diagonal, and constant in each cell.
    PathCells(const Problem &problem, unsigned int level, Axes axes);

    const Domain      &domain;
    const unsigned int level;
    const Axes         axes;
    const CellMask     mask;

    /// Of the cells along each axis.
    const std::array<std::vector<double>, 3> widths;

    Number size() const { return row_starts.back(); }

    /// Whether the potential is fixed at the ends of an axis.
    bool is_fixed_across(const unsigned int axis) const
    {
      return !domain.is_periodic() && axis == axes[0];
    }

    /// From one face to the opposite one: Diffusion times area over width, in a
    /// unit that makes the largest about 1.
    double conductance(const Number cell, const unsigned int axis) const
    {
      return factors[axis] * (varying[axis] ? (*varying[axis])[cell] : 1);
    }

    /// Whether that is the same in all cells.
    bool is_uniform() const
    {
      return !varying[0] && !varying[1] && !varying[2];
    }

    /// Whether it is also about the same along all axes.
    bool is_like_cubes() const;

    /// What turns an energy in that unit into its mean over the box.
    double energy_scale() const { return unit / domain.box()->whole_volume(); }

    /// The mean of each diagonal entry over the box, with the clusters on no
    /// path.
    Point mean_diffusion{};

    /// Calls visit(cell, index) for the cells of a row along x. Rows count with
    /// y fastest.
    template <typename Visit>
    void for_each_in(const std::int64_t row, const Visit &visit) const
    {
      Index index = {0, row % mask.n_cells[1], row / mask.n_cells[1]};
      for (Number cell = row_starts[row], end = row_starts[row + 1]; cell < end;
           ++cell)
        {
          index[0] = columns[cell];
          visit(cell, index);
        }
    }

    std::int64_t n_rows() const { return mask.n_cells[1] * mask.n_cells[2]; }
    Chunks row_chunks() const { return Chunks(n_rows(), mask.n_cells[0]); }

    std::int64_t coarse_cell(const Index &i) const
    {
      return flatten({i[0] >> level, i[1] >> level, i[2] >> level},
                     coarse_cells);
    }

    /// The first cell of each cluster.
    std::vector<std::pair<Number, Index>> first_cells() const;

  private:
    void number_cells();
    void sample(const Equation &equation);
    void choose_unit();

    const Index          coarse_cells;
    std::vector<Number>  row_starts;
    LargeArrayOf<Number> columns;

    double                                     unit = 1;
    Point                                      factors{};
    std::array<std::shared_ptr<LargeArray>, 3> varying;
  };
} // namespace excmg::voxels
