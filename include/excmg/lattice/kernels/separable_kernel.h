#pragma once

#include <excmg/lattice/kernels/cell_kernel.h>

namespace excmg::lattice
{
  /// For constant coefficients without voids, on any spacing. The matrix is a
  /// sum of products of tridiagonal ones, and nothing is stored per node.
  class SeparableKernel : public CellKernel
  {
  public:
    /// xx, yy, zz and the reaction.
    using Constants = std::array<double, 4>;

    SeparableKernel(const Grid &grid, const Constants &constants);

    void                       apply(const AnyProduct &product) const override;
    std::unique_ptr<Kernel>    coarsened(const Grid       &coarse,
                                         const KeptPlanes &planes) const override;
    std::vector<std::uint32_t> row_classes() const override;

    const Constants constants;

  private:
    /// A row of the 1D matrices, for the nodes below, at and above one. Both
    /// are divided by the sum of the masses.
    struct Tridiagonal
    {
      std::array<double, 3> mass{};
      std::array<double, 3> stiffness{};
      double                lumped = 0;
    };

    template <typename In, typename Out>
    void multiply(const Product<In, Out> &product) const;

    const bool                              has_even_rows;
    std::array<std::vector<Tridiagonal>, 3> matrices;
  };
} // namespace excmg::lattice
