#include <excmg/lattice/kernels/stencil_kernel.h>
#include <excmg/lattice/multigrid/galerkin.h>

namespace excmg::lattice
{
  namespace
  {
    /// (P^T A P)_IJ is the sum of P_iI a_ij P_jJ, over the fine nodes i and j
    /// at or next to I and J along the axis. Across y or z, that is a weighted
    /// sum of whole fine rows.
    void product_across(const Kernel       &kernel,
                        const AxisTransfer &transfer,
                        const Row          &row,
                        StencilKernel      &coarse,
                        const float        *ones,
                        double             *scratch)
    {
      const Grid        &grid = *transfer.fine_grid;
      const unsigned int axis = transfer.axis;
      const std::int64_t own  = row.index(axis);
      const int          unit = axis == 1 ? 3 : 9;

      for (const int from : {-1, 0, 1})
        {
          const std::int64_t plane = transfer.planes.nodes[own] + from;
          const Row         *fine = grid.find(axis, plane, row.index(3 - axis));
          if (fine == nullptr || (from != 0 && transfer.is_kept(plane)))
            continue;
          const float *left =
            from == 0 ? ones : transfer.weights(from < 0 ? 1 : 0, fine->slot);
          const Stencil a      = kernel.stencil(*fine, scratch);
          const auto    around = grid.around(*fine);

          for (int n = 0; n < 27; ++n)
            {
              const std::int64_t other = plane + step_to(n, axis);
              const std::size_t  slot  = around[n / 3] / grid.stride();
              for (unsigned int side = 0;
                   slot > 0 && side < (transfer.is_kept(other) ? 1U : 2U);
                   ++side)
                {
                  const int target =
                    n + unit * static_cast<int>(transfer.below(other) + side -
                                                own - step_to(n, axis));
                  if (target < center || target >= coarse.end_of_stored())
                    continue;
                  const float *right =
                    (transfer.is_kept(other) ? ones :
                                               transfer.weights(side, slot)) +
                    step_to(n, 0);
                  vector_loop(0L, grid.nx(),
                              [=, out = coarse.entries(row.offset, target),
                               entries = a[n]](const long i) {
                                out[i] += left[i] * entries[i] * right[i];
                              });
                }
            }
        }
    }

    /// The same along x: for each row beside this one, a product of three
    /// tridiagonal matrices.
    void product_along(const Kernel       &kernel,
                       const AxisTransfer &transfer,
                       const Row          &row,
                       StencilKernel      &coarse,
                       double             *scratch)
    {
      const Grid &grid = *transfer.fine_grid;
      const Row  *fine = grid.find(row.j, row.k);
      if (fine == nullptr)
        return;
      const Stencil a        = kernel.stencil(*fine, scratch);
      const auto    around   = grid.around(*fine);
      const float  *own_low  = transfer.weights(0, fine->slot);
      const float  *own_high = transfer.weights(1, fine->slot);

      for (int n = center; n < coarse.end_of_stored(); n += 3)
        {
          const float *low = transfer.weights(0, around[n / 3] / grid.stride());
          const float *high =
            transfer.weights(1, around[n / 3] / grid.stride());
          for (std::size_t c = 0; c < transfer.planes.nodes.size(); ++c)
            {
              // The row of P^T A, at the fine nodes i - 2 to i + 2.
              const std::int64_t i      = transfer.planes.nodes[c];
              const double       before = own_high[i - 1];
              const double       after  = own_low[i + 1];
              const std::array   r      = {
                       before * a[n - 1][i - 1], before * a[n][i - 1] + a[n - 1][i],
                       before * a[n + 1][i - 1] + a[n][i] + after * a[n - 1][i + 1],
                       a[n + 1][i] + after * a[n][i + 1], after * a[n + 1][i + 1]};
              if (n > center)
                coarse.entries(row.offset, n - 1)[c] =
                  r[0] + r[1] * (transfer.is_kept(i - 1) ? 1 : low[i - 1]);
              coarse.entries(row.offset, n)[c] =
                r[1] * high[i - 1] + r[2] + r[3] * low[i + 1];
              coarse.entries(row.offset, n + 1)[c] =
                r[4] + r[3] * (transfer.is_kept(i + 1) ? 1 : high[i + 1]);
            }
        }
    }
  } // namespace

  std::unique_ptr<Kernel> galerkin_product(const Kernel       &kernel,
                                           const AxisTransfer &transfer)
  {
    const Grid &grid   = *transfer.coarse_grid();
    auto        coarse = std::make_unique<StencilKernel>(grid, false);
    grid.chunks(27).for_each(
      [&](const std::size_t begin, const std::size_t end) {
        LargeArray scratch(Kernel::stencil_scratch *
                           transfer.fine_grid->stride());
        // Stencils read one entry beyond either end.
        const std::vector<float> ones(grid.stride() + 2, 1);
        for (std::size_t r = begin; r < end; ++r)
          if (transfer.axis == 0)
            product_along(kernel, transfer, grid.rows()[r], *coarse,
                          scratch.data());
          else
            product_across(kernel, transfer, grid.rows()[r], *coarse, &ones[1],
                           scratch.data());
      });
    return coarse;
  }
} // namespace excmg::lattice
