#pragma once

#include <excmg/lattice/grid/grid.h>

#include <map>

namespace excmg::lattice
{
  /// The rows of a vector next to each row of a block, which on a cut come from
  /// the neighbouring rank.
  class AdjacentRows
  {
  public:
    /// Collective.
    AdjacentRows(const Grid &grid, const Vector &u)
      : grid(grid)
      , u(u)
    {
      for (const unsigned int d : {1, 2})
        grid.exchange<double>(
          d,
          [&](const Row &row, const unsigned int side) {
            return own(row, d, 1 - side);
          },
          [&](const Row &row, unsigned int, const double *values) {
            beyond_cuts[{d, row.slot}].assign(values, values + grid.width());
          });
    }

    /// The row below (side 0) or above along the axis @p d.
    const double *operator()(const Row         &row,
                             const unsigned int d,
                             const unsigned int side) const
    {
      return grid.axis(d).is_cut(row.index(d), side) ?
               beyond_cuts.at({d, row.slot}).data() :
               own(row, d, side);
    }

  private:
    const double *
    own(const Row &row, const unsigned int d, const unsigned int side) const
    {
      const int step = side == 0 ? -1 : 1;
      return u.data() + grid.offset(row.j + (d == 1 ? step : 0),
                                    row.k + (d == 2 ? step : 0));
    }

    const Grid   &grid;
    const Vector &u;
    std::map<std::pair<unsigned int, std::size_t>, std::vector<double>>
      beyond_cuts;
  };
} // namespace excmg::lattice
