#pragma once

#include <excmg/lattice/kernels/kernel.h>

namespace excmg::lattice
{
  /// A + weight M, from two kernels that stay apart. So a new length of the
  /// time step needs no new assembly.
  class SumKernel : public Kernel
  {
  public:
    /// The weight must not be negative.
    SumKernel(const Grid                   &grid,
              std::shared_ptr<const Kernel> a,
              double                        weight,
              std::shared_ptr<const Kernel> m);

    void    apply(const AnyProduct &product) const override;
    void    round() const override;
    Stencil stencil(const Row &row, double *scratch) const override;
    void    for_each_coupling(const Row             &row,
                              double                *scratch,
                              const CouplingVisitor &visit) const override;
    void diagonal(const Row &row, double *out, double *scratch) const override;
    void bound(const Row &row, double *out, double *scratch) const override;

  private:
    void
    sum_rows(RowOf row_of, const Row &row, double *out, double *scratch) const;

    std::shared_ptr<const Kernel> a;
    double                        weight;
    std::shared_ptr<const Kernel> m;
  };
} // namespace excmg::lattice
