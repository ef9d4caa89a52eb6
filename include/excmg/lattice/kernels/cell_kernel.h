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

    double *row(const std::int64_t j, const std::int64_t k)
    {
      return values.data() + place(j, k);
    }
    const double *row(const std::int64_t j, const std::int64_t k) const
    {
      return values.data() + place(j, k);
    }

    bool is_zero() const { return stride == 0 && values[0] == 0; }

  private:
    CellCoefficient() = default;

    std::size_t place(const std::int64_t j, const std::int64_t k) const
    {
      return stride *
             ((j >> depth) - first[0] + n_rows_y * ((k >> depth) - first[1]));
    }

    unsigned int                depth    = 0;
    std::size_t                 stride   = 0;
    std::array<std::int64_t, 2> first    = {0, 0};
    std::int64_t                n_rows_y = 0;
    LargeArray                  values;
  };

  /// For a diagonal diffusion and a reaction that are constant on each cell.
  class CellKernel : public Kernel
  {
  public:
    /// xx, yy, zz and the reaction. Equal ones may be the same object.
    using Coefficients = std::array<std::shared_ptr<const CellCoefficient>, 4>;

    CellKernel(const Grid &grid, Coefficients coefficients);

    void    apply(const Row    &row,
                  const double *u,
                  double       *out,
                  long          begin,
                  long          end,
                  double       *scratch) const override;
    Stencil stencil(const Row &row, double *scratch) const override;

  protected:
    /// For the cells along x, with zeros beyond both ends: h / 6 and 1 / h.
    LargeArray sixth_widths;
    LargeArray inverse_widths;

  private:
    Coefficients coefficients;
    /// For y and z, by the node's place in the block.
    std::array<std::vector<Sides>, 2> sides;
  };
} // namespace excmg::lattice
