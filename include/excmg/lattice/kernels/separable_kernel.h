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

    void apply(const Row    &row,
               const double *u,
               double       *out,
               long          begin,
               long          end,
               double       *scratch) const override;
    void bound(const Row &row, double *out, double *scratch) const override;
    std::vector<std::uint32_t> row_classes() const override;

    const Constants constants;

  private:
    /// A row of the 1D matrices: for the nodes below, at and above one.
    struct Tridiagonal
    {
      std::array<double, 3> mass{};
      std::array<double, 3> stiffness{};
    };

    std::array<std::vector<Tridiagonal>, 3> matrices;
  };
} // namespace excmg::lattice
