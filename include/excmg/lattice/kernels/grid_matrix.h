#pragma once

#include <excmg/lattice/kernels/kernel.h>

namespace excmg::lattice
{
  /// A kernel with its grid and its fixed nodes.
  struct GridMatrix
  {
    std::shared_ptr<const Grid>      grid;
    std::shared_ptr<const RowRanges> fixed;
    std::shared_ptr<const Kernel>    kernel;

    /// @p scale times Kernel::diagonal() or Kernel::bound(), summed over the
    /// ranks and inverted.
    template <typename Table>
    Table inverse_of(const Kernel::RowOf row_of, const double scale = 1) const
    {
      return inverse_of<Table>(row_of, scale, kernel->row_classes());
    }

    /// The same, where the first row of each class stands for all.
    template <typename Table>
    Table inverse_of(Kernel::RowOf                     row_of,
                     double                            scale,
                     const std::vector<std::uint32_t> &classes) const;
  };
} // namespace excmg::lattice
