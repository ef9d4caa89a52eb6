#pragma once

#include <excmg/lattice/kernels/cell_coefficient.h>

namespace excmg::lattice
{
  /// For a diagonal diffusion and a reaction that are constant on each cell.
  class CellKernel : public Kernel
  {
  public:
    /// xx, yy, zz and the reaction. Equal ones may be the same object.
    using Coefficients = std::array<std::shared_ptr<const CellCoefficient>, 4>;

    /// @p is_smooth says that they are samples of functions which vary little
    /// over a cell. See Equation::is_blended.
    CellKernel(const Grid  &grid,
               Coefficients coefficients,
               bool         is_smooth  = false,
               bool         is_blended = false);

    void                    apply(const AnyProduct &product) const override;
    void                    round() const override;
    void                    release_doubles() const override;
    std::unique_ptr<Kernel> coarsened(const Grid       &coarse,
                                      const KeptPlanes &planes) const override;
    Stencil stencil(const Row &row, double *scratch) const override;
    void diagonal(const Row &row, double *out, double *scratch) const override;
    void bound(const Row &row, double *out, double *scratch) const override;

  protected:
    /// For the cells along x, with zeros beyond both ends: h / 6 and 1 / h,
    /// where h counts in multiples of a length.
    template <typename Number>
    struct Widths
    {
      LargeArrayOf<Number> sixth;
      LargeArrayOf<Number> inverse;
      double               length         = 1;
      double               inverse_length = 1;
    };
    mutable InBoth<Widths> widths;

  private:
    template <typename In, typename Out>
    void multiply(const Product<In, Out> &product) const;
    template <typename In, typename Out>
    void prefetch_next_plane(const Product<In, Out> &product) const;
    template <typename Number>
    void set_widths(double length) const;
    void couple_cells(
      const Row &row, int dy, int dz, double *along, double *across) const;

    const Sides &sides_of(const Row &row, const unsigned int d) const
    {
      return sides[d - 1][row.index(d) - grid.axis(d).first];
    }

    Coefficients coefficients;
    const bool   is_smooth;
    const bool   is_blended;

    /// A 1D mass matrix is h/6 (own_weight(), 1) times this.
    double mass_scale() const { return is_blended ? 0.5 : 1; }
    double own_weight() const { return is_blended ? 5 : 2; }

    /// For y and z, by the node's place in the block.
    std::array<std::vector<Sides>, 2> sides;
  };
} // namespace excmg::lattice
