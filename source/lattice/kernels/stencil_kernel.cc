#include <excmg/lattice/kernels/stencil_kernel.h>

namespace excmg::lattice
{
  namespace
  {
    /// A row of the stencil has 14 numbers a node, so each of three loops
    /// fetches five cache lines of the next row for each line that it works on.
    constexpr int lines_ahead = 5;

    /// (A u)_i is the sum of a_ij u_j, or with @p differences, r_i u_i plus the
    /// sum of a_ij (u_j - u_i), where r_i is the sum of the row. This adds the
    /// terms of one plane of nine neighbours, since all 27 would need more
    /// pointers than there are registers.
    template <bool differences, int plane>
    void apply_plane(const Stencil                    &a,
                     const std::array<std::size_t, 9> &offsets,
                     const double                     *u,
                     double                           *out,
                     const long                        begin,
                     const long                        end,
                     const double                     *ahead)
    {
      const double                       *own  = u + offsets[4];
      const std::array<const double *, 3> rows = {u + offsets[3 * plane],
                                                  u + offsets[3 * plane + 1],
                                                  u + offsets[3 * plane + 2]};
      std::array<const double *, 9>       entries{};
      std::copy_n(&a[std::size_t(9) * plane], 9, entries.begin());
      loop_and_prefetch<lines_ahead>(begin, end, ahead, [=](const long i) {
        double sum = plane == 1 ? 0 : out[i];
#pragma GCC unroll 9
        for (int n = 0; n < 9; ++n)
          {
            const double value = rows[n / 3][i + n % 3 - 1];
            sum +=
              entries[n][i] *
              (differences && 9 * plane + n != center ? value - own[i] : value);
          }
        out[i] = sum;
      });
    }

    template <bool differences>
    void apply_stencil(const Stencil                    &a,
                       const std::array<std::size_t, 9> &offsets,
                       const bool                        flat,
                       const double                     *u,
                       double                           *out,
                       const long                        begin,
                       const long                        end,
                       const double                     *next_row)
    {
      // The next row's couplings lie together, and each loop fetches a part.
      const long part = lines_ahead * (end - begin);
      apply_plane<differences, 1>(a, offsets, u, out, begin, end, next_row);
      if (flat)
        return;
      apply_plane<differences, 0>(a, offsets, u, out, begin, end,
                                  next_row + part);
      apply_plane<differences, 2>(a, offsets, u, out, begin, end,
                                  next_row + 2 * part);
    }
  } // namespace

  StencilKernel::StencilKernel(const Grid &grid, const bool stores_row_sums)
    : Kernel(grid)
    , stores_row_sums(stores_row_sums)
    , n_stored(grid.axis(2).is_flat() ? 5 : 14)
    , values(grid.space()->size * n_stored)
  {
  }

  Stencil StencilKernel::stored(const std::array<std::size_t, 9> &offsets) const
  {
    Stencil a{};
    a.fill(values.data());
#pragma GCC unroll 14
    for (int n = center; n < 27; ++n)
      if (n < end_of_stored())
        {
          const int opposite = 26 - n;
          a[opposite]        = values.data() + place(offsets[opposite / 3], n) +
                        step_to(opposite, 0);
          a[n] = values.data() + place(offsets[4], n);
        }
    return a;
  }

  void StencilKernel::apply(const Row    &row,
                            const double *u,
                            double       *out,
                            const long    begin,
                            const long    end,
                            double *) const
  {
    const std::array<std::size_t, 9> offsets    = grid.around(row);
    const auto                       apply_with = [&](const auto differences) {
      vectorized([&] {
        apply_stencil<differences>(
          stored(offsets), offsets, grid.axis(2).is_flat(), u, out,
          line_start(begin), line_end(end),
          values.data() + place(row.offset + grid.stride(), center));
      });
    };
    stores_row_sums ? apply_with(std::true_type()) :
                      apply_with(std::false_type());
    // The last entry of the padding has read into the next rows.
    out[grid.stride() - 1] = 0;
  }

  Stencil StencilKernel::stencil(const Row &row, double *scratch) const
  {
    Stencil a = stored(grid.around(row));
    if (stores_row_sums)
      {
        vector_loop(0L, grid.nx(), [=](const long i) {
          double diagonal = 0;
#pragma GCC unroll 27
          for (int n = 0; n < 27; ++n)
            diagonal += n == center ? a[n][i] : -a[n][i];
          scratch[i] = diagonal;
        });
        std::fill(scratch + grid.nx(), scratch + grid.stride(), 0.);
        a[center] = scratch;
      }
    return a;
  }
} // namespace excmg::lattice
