#include <excmg/lattice/grid/interpolation.h>

namespace excmg::lattice
{
  namespace
  {
    /// out(2c) = in(c) and out(2c + 1) = (in(c) + in(c + 1)) / 2 along each
    /// axis: first across up to four coarse rows, and then along their mean.
    template <bool adds, typename Number>
    void interpolate_linearly(const Grid   &coarse,
                              const Row    &row,
                              const Number *v,
                              Number       *out,
                              Number       *mean)
    {
      const auto from = [&](const int y, const int z) {
        return v + coarse.offset((row.j + y) / 2, (row.k + z) / 2);
      };
      const auto put = [out](const long i, const Number value) {
        out[i] = adds ? out[i] + value : value;
      };
      vectorized([=, a = from(0, 0), b = from(1, 0), c = from(0, 1),
                  d = from(1, 1), n = coarse.nx(),
                  padded = line_end(coarse.nx())] {
#pragma GCC ivdep
        for (long i = 0; i < padded; ++i)
          mean[i] = ((a[i] + b[i]) + (c[i] + d[i])) / 4;
#pragma GCC ivdep
        for (long i = 0; i < n - 1; ++i)
          {
            put(2 * i, mean[i]);
            put(2 * i + 1, (mean[i] + mean[i + 1]) / 2);
          }
        put(2 * n - 2, mean[n - 1]);
      });
    }

    /// The parabola through three nodes, halfway between the first two.
    constexpr std::array<double, 3> quarter = {3. / 8, 3. / 4, -1. / 8};

    /// The weights of one or three coarse nodes from first on, for a fine one.
    struct Taps
    {
      explicit Taps(const std::int64_t node)
        : first(node % 2 == 0 ? node / 2 : node / 4 * 2)
        , n(node % 2 == 0 ? 1 : 3)
        , weights(
            node % 2 == 0 ? std::array{1., 0., 0.} :
            node % 4 == 1 ? quarter :
                            std::array{quarter[2], quarter[1], quarter[0]})
      {
      }

      std::int64_t          first;
      int                   n;
      std::array<double, 3> weights;
    };

    /// Sums up to nine coarse rows with their taps along y and z. Along x, the
    /// parabola through sum(2c) to sum(2c + 2) gives out(4c) to out(4c + 3).
    void interpolate_quadratically(const Grid   &coarse,
                                   const Row    &row,
                                   const double *v,
                                   double       *out,
                                   double       *sum)
    {
      const Taps y(row.j);
      const Taps z(row.k);
      for (int c = 0; c < z.n; ++c)
        {
          const auto from = [&](const int b) {
            return v +
                   coarse.offset(y.first + std::min(b, y.n - 1), z.first + c);
          };
          // Slot 0 holds zeros.
          vector_loop(0L, line_end(coarse.nx()),
                      [=, u0 = from(0), u1 = from(1), u2 = from(2),
                       before = c == 0 ? v : sum, w = y.weights,
                       factor = z.weights[c]](const long i) {
                        sum[i] =
                          before[i] +
                          factor * (w[0] * u0[i] + w[1] * u1[i] + w[2] * u2[i]);
                      });
        }
      const long n_cells = coarse.nx() - 1;
      vector_loop(0L, n_cells / 2, [=](const long c) {
        const double a = sum[2 * c];
        const double b = sum[2 * c + 1];
        const double d = sum[2 * c + 2];
        out[4 * c]     = a;
        out[4 * c + 1] = quarter[0] * a + quarter[1] * b + quarter[2] * d;
        out[4 * c + 2] = b;
        out[4 * c + 3] = quarter[2] * a + quarter[1] * b + quarter[0] * d;
      });
      out[2 * n_cells] = sum[n_cells];
    }

    /// Gives the centres of faces and cells the values of the serendipity
    /// interpolant. The full quadratic through all nodes is then that one.
    Vector without_centers(const Lattice &lattice, const Vector &v)
    {
      const Shape                           shape{lattice.dim, false};
      std::array<std::array<double, 27>, 8> weights{};
      for (unsigned int odd = 0; odd < shape.n_vertices(); ++odd)
        for (int n = 0; n < 27; ++n)
          {
            const Index i      = unflatten(n, {3, 3, 3});
            const Point middle = shape.vertex(odd);
            if ((lattice.dim > 1 || i[1] == 0) &&
                (lattice.dim > 2 || i[2] == 0))
              weights[odd][n] = shape.serendipity(
                {0.5 * double(i[0]), 0.5 * double(i[1]), 0.5 * double(i[2])},
                {middle[0] / 2, middle[1] / 2, middle[2] / 2});
          }

      Vector result = Vector::zeros(v.space());
      lattice.grid().for_each_row(0, [&](const Row &row, double *) {
        for (long i = row.begin; i < lattice.grid().nx(); ++i)
          for (int n = 0; n < 27; ++n)
            if (const double weight =
                  weights[i % 2 + 2 * (row.j % 2) + 4 * (row.k % 2)][n];
                weight != 0)
              result[row.offset + i] +=
                weight * v[lattice.entry_of({i / 2 * 2 + n % 3,
                                             row.j / 2 * 2 + n / 3 % 3,
                                             row.k / 2 * 2 + n / 9})];
        lattice.grid().dead.clear(row, result.data());
      });
      return result;
    }

    /// Calls body(row, result, scratch) on the coarse rows, and adds up what
    /// the ranks found. Each must use its owned fine rows alone.
    template <typename Body>
    Vector collect(const Grid      &fine,
                   const Grid      &coarse,
                   const Amendment &amend,
                   const Body      &body)
    {
      Vector result = Vector::blank(coarse.space());
      coarse.for_each_row(4, [&](const Row &row, double *scratch) {
        body(row, result.data(), scratch);
      });
      if (amend)
        amend(result);
      if (coarse.block().communicator.size() ==
          fine.block().communicator.size())
        coarse.sum_shared(result.data());
      else
        fine.block().communicator.sum(result.data(), result.size());
      return result;
    }

    /// A row if this rank owns it, and zeros otherwise.
    template <typename Number>
    const Number *owned_row(const Grid        &grid,
                            const Number      *v,
                            const std::int64_t j,
                            const std::int64_t k)
    {
      const Row *row = grid.find(j, k);
      return v + (row != nullptr && row->owned ? row->offset : 0);
    }
  } // namespace

  Vector interpolate(const Lattice      &fine,
                     const Lattice      &coarse,
                     const Vector       &v,
                     const Interpolation kind)
  {
    if (kind == Interpolation::serendipity)
      return interpolate(fine, coarse, without_centers(coarse, v),
                         Interpolation::quadratic);

    const Grid &grid = fine.grid();
    EXCMG_ASSERT(v.space() == coarse.grid().space() &&
                   grid.nx() == 2 * coarse.grid().nx() - 1,
                 "The vector is of the level below.");
    Vector result = Vector::blank(grid.space());
    grid.for_each_row(1, [&](const Row &row, double *scratch) {
      grid.prefetch_next(row, result.data());
      (kind == Interpolation::quadratic ?
         interpolate_quadratically :
         interpolate_linearly<false, double>)(coarse.grid(), row, v.data(),
                                              &result[row.offset], scratch);
      grid.dead.clear(row, result.data());
    });
    return result;
  }

  template <typename Number>
  void add_interpolated_row(const Grid   &fine,
                            const Grid   &coarse,
                            const Row    &row,
                            const Number *v,
                            Number       *result,
                            Number       *scratch)
  {
    interpolate_linearly<true>(coarse, row, v, result + row.offset, scratch);
    fine.dead.clear(row, result);
  }

  Vector inject(const Grid      &fine,
                const Grid      &coarse,
                const Vector    &v,
                const Amendment &amend)
  {
    EXCMG_ASSERT(v.space() == fine.space(), "The vector is of the fine level.");
    return collect(
      fine, coarse, amend, [&](const Row &row, double *result, double *) {
        vector_loop(0L, coarse.nx(),
                    [out = result + row.offset,
                     in  = owned_row(fine, v.data(), 2 * row.j, 2 * row.k)](
                      const long i) { out[i] = in[2 * i]; });
      });
  }

  // Full weighting: the weights 1/2, 1, 1/2 along each axis, first across the
  // nine rows and then along their sum.
  template <typename Number>
  void restrict_row(const Grid   &fine,
                    const Grid   &coarse,
                    const Row    &row,
                    const Number *v,
                    Number       *result,
                    Number       *scratch)
  {
    std::array<const Number *, 9> rows{};
    for (int n = 0; n < 9; ++n)
      rows[n] =
        owned_row(fine, v, 2 * row.j + n % 3 - 1, 2 * row.k + n / 3 - 1);
    vectorized([=, sum = scratch + line_length, out = result + row.offset,
                n_fine = fine.nx(), n = coarse.nx(),
                padded = line_end(fine.nx())] {
#pragma GCC ivdep
      for (long i = 0; i < padded; ++i)
        sum[i] = rows[4][i] +
                 (rows[1][i] + rows[3][i] + rows[5][i] + rows[7][i]) / 2 +
                 (rows[0][i] + rows[2][i] + rows[6][i] + rows[8][i]) / 4;
      sum[-1] = sum[n_fine] = 0;
#pragma GCC ivdep
      for (long i = 0; i < n; ++i)
        out[i] = sum[2 * i] + (sum[2 * i - 1] + sum[2 * i + 1]) / 2;
    });
  }

  Vector restrict(const Grid      &fine,
                  const Grid      &coarse,
                  const Vector    &v,
                  const Amendment &amend)
  {
    EXCMG_ASSERT(v.space() == fine.space(), "The vector is of the fine level.");
    return collect(fine, coarse, amend,
                   [&](const Row &row, double *result, double *scratch) {
                     restrict_row(fine, coarse, row, v.data(), result, scratch);
                   });
  }

  template void add_interpolated_row(const Grid &,
                                     const Grid &,
                                     const Row &,
                                     const double *,
                                     double *,
                                     double *);
  template void add_interpolated_row(
    const Grid &, const Grid &, const Row &, const float *, float *, float *);
  template void restrict_row(
    const Grid &, const Grid &, const Row &, const float *, float *, float *);
} // namespace excmg::lattice
