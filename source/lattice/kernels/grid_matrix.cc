#include <excmg/lattice/kernels/grid_matrix.h>

namespace excmg::lattice
{
  template <typename Table>
  Table GridMatrix::inverse_of(const Kernel::RowOf               row_of,
                               const double                      scale,
                               const std::vector<std::uint32_t> &classes) const
  {
    std::vector<bool> is_first(grid->space()->n_rows(), classes.empty());
    for (std::size_t slot = 0, n_classes = 0; slot < classes.size(); ++slot)
      if (classes[slot] == n_classes)
        is_first[slot] = ++n_classes > 0;

    Table result(grid->space(), classes);
    grid->for_each_row(
      1 + Kernel::stencil_scratch,
      [&](const Row &row, double *entries) {
        if (!is_first[row.slot])
          return;
        std::fill(entries + grid->nx(), entries + grid->stride(), 0.);
        (*kernel.*row_of)(row, entries, entries + grid->stride());
        vector_loop(0L, line_end(grid->width()),
                    [=, out = result.row(row.slot)](const long i) {
                      out[i] = scale * entries[i];
                    });
      },
      Kernel::cost);
    grid->sum_shared(result);
    result.invert();
    return result;
  }

  template Diagonal GridMatrix::inverse_of(
    Kernel::RowOf, double, const std::vector<std::uint32_t> &) const;
  template RowTable<float> GridMatrix::inverse_of(
    Kernel::RowOf, double, const std::vector<std::uint32_t> &) const;
} // namespace excmg::lattice
