#pragma once

#include <excmg/lattice/kernels/kernel.h>

namespace excmg::lattice
{
  /// Another kernel plus the sparse terms of the transfer coefficients.
  class FaceKernel : public Kernel
  {
  public:
    struct Term
    {
      std::int32_t node;
      std::int32_t neighbor;
      double       value;
    };

    /// @p terms has a list for each slot, in any order and with repeats.
    FaceKernel(const Grid                    &grid,
               std::unique_ptr<Kernel>        cells,
               std::vector<std::vector<Term>> terms);

    void apply(const AnyProduct &product) const override;
    void round() const override { cells->round(); }
    void release_doubles() const override { cells->release_doubles(); }
    bool is_assembled() const override { return cells->is_assembled(); }

    std::unique_ptr<Kernel> coarsened(const Grid       &coarse,
                                      const KeptPlanes &planes) const override;
    Stencil stencil(const Row &row, double *scratch) const override;
    void diagonal(const Row &row, double *out, double *scratch) const override;
    void bound(const Row &row, double *out, double *scratch) const override;

  private:
    std::unique_ptr<Kernel>        cells;
    std::vector<std::vector<Term>> terms;
  };
} // namespace excmg::lattice
