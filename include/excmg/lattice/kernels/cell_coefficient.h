#pragma once

#include <excmg/lattice/kernels/kernel.h>

namespace excmg::lattice
{
  /// A coefficient that is constant on each cell. Rows of cells that lie in one
  /// cell of the level on which it varies share their storage.
  class CellCoefficient
  {
  public:
    /// The same value everywhere.
    CellCoefficient(const Grid &grid, double value);

    /// Zeros, for a coefficient that varies @p depth levels below the grid's.
    static CellCoefficient varying(const Grid &grid, unsigned int depth);

    double *row_to_fill(const std::int64_t j, const std::int64_t k)
    {
      return tables.as<double>().values.data() + place(j, k);
    }

    const double *row(const std::int64_t j, const std::int64_t k) const
    {
      return first_row<double>() + place(j, k);
    }

    /// A row lies at the sum of these over y and z, from that of the block's
    /// first cells.
    std::size_t distance(const unsigned int d, const std::int64_t cell) const
    {
      return distances[d - 1][cell - first[d - 1]];
    }
    template <typename Number>
    const Number *first_row() const
    {
      return tables.as<Number>().values.data();
    }

    /// The values are those of the rows times this, which for doubles is 1.
    template <typename Number>
    double unit() const
    {
      return tables.as<Number>().unit;
    }

    bool is_zero() const { return is_zero_everywhere; }

    /// Makes the floats, and frees the doubles.
    void round() const;
    void release_doubles() const { tables.as<double>() = {}; }

    /// Its means over the cells of a coarser grid. Adds to @p n_rough the
    /// number of those in which it jumps, so that linear interpolation would
    /// miss a bend.
    CellCoefficient averaged(const Grid       &fine,
                             const Grid       &coarse,
                             const KeptPlanes &planes,
                             double           &n_rough) const;

  private:
    /// For y and z: which of the stored rows each cell of the block has, in
    /// ascending order.
    using Sharing = std::array<std::vector<std::size_t>, 2>;

    CellCoefficient(const Grid &grid, Sharing sharing);

    std::size_t place(const std::int64_t j, const std::int64_t k) const
    {
      return distance(1, j) + distance(2, k);
    }

    Sharing                     sharing;
    Sharing                     distances;
    std::array<std::int64_t, 2> first;
    std::size_t                 stride;
    std::size_t                 n_rows_y;
    bool                        is_zero_everywhere = false;
    mutable InBoth<Scaled>      tables;
  };
} // namespace excmg::lattice
