#include <excmg/lattice/kernels/kernel.h>

#include <algorithm>

namespace excmg::lattice
{
  void Kernel::for_each_coupling(const Row             &row,
                                 double                *scratch,
                                 const CouplingVisitor &visit) const
  {
    const Stencil                    a       = stencil(row, scratch);
    const std::array<std::size_t, 9> offsets = grid.around(row);
    for (long i = 0; i < grid.nx(); ++i)
      for (int n = 0; n < 27; ++n)
        if (const long other = i + step_to(n, 0); a[n][i] != 0 && other >= 0)
          visit(i, offsets[n / 3] + other, a[n][i]);
  }

  void Kernel::diagonal(const Row &row, double *out, double *scratch) const
  {
    std::copy_n(stencil(row, scratch)[center], grid.nx(), out);
  }

  // B_ii is the sum of |A_ij| over j.
  void Kernel::bound(const Row &row, double *out, double *scratch) const
  {
    const Stencil a = stencil(row, scratch);
    vector_loop(0L, grid.nx(), [=](const long i) {
      double sum = 0;
#pragma GCC unroll 27
      for (const double *entries : a)
        sum += std::abs(entries[i]);
      out[i] = sum;
    });
  }

  Sides::Sides(const Extent &extent, const std::int64_t node)
  {
    if (extent.is_flat())
      sides[n++] = {0, 0, {extent.widths[0], 0}, {0, 0}};
    else
      for (const std::int64_t cell : {node - 1, node})
        if (extent.holds_cell(cell))
          {
            const double h = extent.widths[cell];
            sides[n++]     = {
                  cell, cell < node ? -1 : 1, {h / 3, h / 6}, {1 / h, -1 / h}};
          }
  }
} // namespace excmg::lattice
