#pragma once

#include <excmg/lattice/kernels/kernel.h>

namespace excmg::lattice
{
  /// Any symmetric matrix on a grid. A node stores its couplings to itself and
  /// to the neighbours after it: 14 numbers in 3D and 5 in 2D.
  class StencilKernel : public Kernel
  {
  public:
    /**
     * With @p stores_row_sums, the centre holds the sum of the matrix's row,
     * and couplings act on differences. That costs a subtraction each, and
     * makes round-off independent of a constant in u.
     */
    StencilKernel(const Grid &grid, bool stores_row_sums);

    /// The neighbours from the centre up to before this one are stored.
    int end_of_stored() const { return center + n_stored; }

    /// The couplings of the row at @p offset to one of the stored neighbours.
    double *entries(const std::size_t offset, const int n)
    {
      return tables.as<double>().values.data() + place(offset, n);
    }

    void apply(const AnyProduct &product) const override;

    /// The floats always hold row sums, without which they would lose the
    /// smooth modes.
    void round() const override;
    void release_doubles() const override { tables.as<double>() = {}; }
    bool is_assembled() const override { return true; }

    Stencil stencil(const Row &row, double *scratch) const override;

  private:
    std::size_t place(const std::size_t offset, const int n) const
    {
      return offset * n_stored + (n - center) * grid.stride();
    }
    template <typename Number>
    std::array<const Number *, 27>
    stored(const std::array<std::size_t, 9> &offsets) const;
    template <typename In, typename Out>
    void multiply(const Product<In, Out> &product) const;

    const bool             stores_row_sums;
    const int              n_stored;
    mutable InBoth<Scaled> tables;
  };
} // namespace excmg::lattice
