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
    /// pointers than there are registers. The middle plane comes first.
    template <bool differences, int plane, typename In, typename Out>
    void apply_plane(const std::array<const Out *, 27> &a,
                     const std::array<std::size_t, 9>  &offsets,
                     const Product<In, Out>            &product,
                     const Out                          factor,
                     const Out                         *ahead)
    {
      const In                       *own  = product.u + offsets[4];
      const std::array<const In *, 3> rows = {
        product.u + offsets[3 * plane], product.u + offsets[3 * plane + 1],
        product.u + offsets[3 * plane + 2]};
      std::array<const Out *, 9> entries{};
      std::copy_n(&a[std::size_t(9) * plane], 9, entries.begin());
      loop_and_prefetch<lines_ahead>(
        line_start(product.begin), line_end(product.end), ahead,
        [=, out = product.out](const long i) {
          Out sum = 0;
#pragma GCC unroll 9
          for (int n = 0; n < 9; ++n)
            {
              const Out value = rows[n / 3][i + n % 3 - 1];
              sum += entries[n][i] * (differences && 9 * plane + n != center ?
                                        value - own[i] :
                                        value);
            }
          out[i] = plane == 1 ? factor * sum : out[i] + factor * sum;
        });
    }

    /// The centre, plus or minus all other entries of the row.
    template <int sign>
    double center_with_others(const Stencil &a, const long i)
    {
      double sum = 0;
#pragma GCC unroll 27
      for (int n = 0; n < 27; ++n)
        sum += n == center ? a[n][i] : sign * a[n][i];
      return sum;
    }
  } // namespace

  StencilKernel::StencilKernel(const Grid &grid, const bool stores_row_sums)
    : Kernel(grid)
    , stores_row_sums(stores_row_sums)
    , n_stored(grid.axis(2).is_flat() ? 5 : 14)
  {
    tables.as<double>().values = LargeArray(grid.space()->size * n_stored);
  }

  template <typename Number>
  std::array<const Number *, 27>
  StencilKernel::stored(const std::array<std::size_t, 9> &offsets) const
  {
    const Number                  *values = tables.as<Number>().values.data();
    std::array<const Number *, 27> a{};
#pragma GCC unroll 14
    for (int n = center; n < 27; ++n)
      {
        const int  opposite  = 26 - n;
        const bool is_stored = n < end_of_stored();
        a[opposite] = is_stored ? values + place(offsets[opposite / 3], n) +
                                    step_to(opposite, 0) :
                                  values;
        a[n]        = is_stored ? values + place(offsets[4], n) : values;
      }
    return a;
  }

  template <typename In, typename Out>
  void StencilKernel::multiply(const Product<In, Out> &product) const
  {
    const auto run = [&](const auto differences) {
      vectorized([&] {
        const std::array<std::size_t, 9>  offsets = grid.around(product.row);
        const std::array<const Out *, 27> a       = stored<Out>(offsets);
        const auto                        factor =
          static_cast<Out>(product.factor * tables.as<Out>().unit);

        // The next row's couplings lie together, and each loop fetches a part.
        const Out *next_row = a[center] + n_stored * grid.stride();
        const long part     = lines_ahead * (product.end - product.begin);
        apply_plane<differences, 1>(a, offsets, product, factor, next_row);
        if (grid.axis(2).is_flat())
          return;
        apply_plane<differences, 0>(a, offsets, product, factor,
                                    next_row + part);
        apply_plane<differences, 2>(a, offsets, product, factor,
                                    next_row + 2 * part);
      });
    };
    if constexpr (std::is_same_v<Out, float>)
      run(std::true_type());
    else
      stores_row_sums ? run(std::true_type()) : run(std::false_type());
    // The last entry of the padding has read into the next rows.
    product.out[grid.stride() - 1] = 0;
  }

  void StencilKernel::apply(const AnyProduct &product) const
  {
    std::visit([this](const auto &task) { multiply(task); }, product);
  }

  void StencilKernel::round() const
  {
    Scaled<float> &floats = tables.as<float>();
    if (!floats.values.empty())
      return;
    floats = rounded(tables.as<double>().values);
    if (!stores_row_sums)
      grid.for_each_row(
        0,
        [&](const Row &row, double *) {
          vector_loop(
            0L, grid.nx(),
            [a = stored<double>(grid.around(row)), factor = 1 / floats.unit,
             out = &floats.values[place(row.offset, center)]](const long i) {
              out[i] = static_cast<float>(factor * center_with_others<1>(a, i));
            });
        },
        cost);
  }

  Stencil StencilKernel::stencil(const Row &row, double *scratch) const
  {
    Stencil a = stored<double>(grid.around(row));
    if (stores_row_sums)
      {
        vector_loop(0L, grid.nx(), [=](const long i) {
          scratch[i] = center_with_others<-1>(a, i);
        });
        std::fill(scratch + grid.nx(), scratch + grid.stride(), 0.);
        a[center] = scratch;
      }
    return a;
  }
} // namespace excmg::lattice
