#include <excmg/lattice/grid/interpolation.h>

namespace excmg::lattice
{
  namespace
  {
    /// The weights of up to three coarse nodes from first on, for a fine one.
    struct Taps
    {
      std::int64_t          first;
      int                   n;
      std::array<double, 3> weights;
    };

    /// The parabola through three nodes, halfway between the first two.
    constexpr std::array<double, 3> quarter = {3. / 8, 3. / 4, -1. / 8};

    Taps taps(const std::int64_t node, const bool quadratic)
    {
      if (node % 2 == 0)
        return {node / 2, 1, {1, 0, 0}};
      if (!quadratic)
        return {node / 2, 2, {0.5, 0.5, 0}};
      return {node / 4 * 2, 3,
              node % 4 == 1 ? quarter :
                              std::array{quarter[2], quarter[1], quarter[0]}};
    }

    /// Along x. Linear: out(2c) = in(c), and out(2c + 1) = (in(c) + in(c + 1))
    /// / 2. Quadratic: the parabola through in(2c), in(2c + 1) and in(2c + 2)
    /// gives out(4c) to out(4c + 3).
    template <bool adds>
    void interpolate_row(const double *in,
                         const long    n_coarse_cells,
                         const bool    quadratic,
                         double       *out)
    {
      const auto put = [out](const long i, const double value) {
        out[i] = adds ? out[i] + value : value;
      };
      if (quadratic)
        vector_loop(0L, n_coarse_cells / 2, [=](const long c) {
          const double a = in[2 * c];
          const double b = in[2 * c + 1];
          const double d = in[2 * c + 2];
          put(4 * c, a);
          put(4 * c + 1, quarter[0] * a + quarter[1] * b + quarter[2] * d);
          put(4 * c + 2, b);
          put(4 * c + 3, quarter[2] * a + quarter[1] * b + quarter[0] * d);
        });
      else
        vector_loop(0L, n_coarse_cells, [=](const long c) {
          put(2 * c, in[c]);
          put(2 * c + 1, (in[c] + in[c + 1]) / 2);
        });
      put(2 * n_coarse_cells, in[n_coarse_cells]);
    }

    /// P = Pz x Py x Px: sums up to nine coarse rows with their taps along y
    /// and z, and interpolates that sum along x.
    template <bool adds>
    void interpolate_rows(const Grid   &fine,
                          const Grid   &coarse,
                          const Vector &v,
                          const bool    quadratic,
                          Vector       &result)
    {
      EXCMG_ASSERT(v.space() == coarse.space() &&
                     fine.nx() == 2 * coarse.nx() - 1,
                   "The vector is of the level below.");
      fine.for_each_row(2, [&](const Row &row, double *scratch) {
        const Taps    y   = taps(row.j, quadratic);
        const Taps    z   = taps(row.k, quadratic);
        const double *sum = scratch + fine.stride();
        fine.prefetch_next(row, result.data());
        coarse.prefetch(v.data() +
                        coarse.offset(y.first + y.n, z.first + z.n - 1));
        for (int c = 0; c < z.n; ++c)
          {
            const auto from = [&](const int b) {
              return v.data() +
                     coarse.offset(y.first + std::min(b, y.n - 1), z.first + c);
            };
            vector_loop(0L, static_cast<long>(coarse.stride()),
                        [=, u0 = from(0), u1 = from(1), u2 = from(2),
                         w = y.weights, factor = z.weights[c]](const long i) {
                          scratch[i] =
                            sum[i] + factor * (w[0] * u0[i] + w[1] * u1[i] +
                                               w[2] * u2[i]);
                        });
            sum = scratch;
          }
        interpolate_row<adds>(scratch, coarse.nx() - 1, quadratic,
                              &result[row.offset]);
        fine.dead.clear(row, result.data());
      });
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

    /// Calls body(out, scratch, row) on the coarse rows, and adds up what the
    /// ranks found. Each must use its owned fine rows alone.
    template <typename Body>
    Vector collect(const Grid      &fine,
                   const Grid      &coarse,
                   const Amendment &amend,
                   const Body      &body)
    {
      Vector result = Vector::blank(coarse.space());
      coarse.for_each_row(3, [&](const Row &row, double *scratch) {
        body(&result[row.offset], scratch, row);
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
    const double *owned_row(const Grid        &grid,
                            const Vector      &v,
                            const std::int64_t j,
                            const std::int64_t k)
    {
      const Row *row = grid.find(j, k);
      return v.data() + (row != nullptr && row->owned ? row->offset : 0);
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

    Vector result = Vector::blank(fine.grid().space());
    interpolate_rows<false>(fine.grid(), coarse.grid(), v,
                            kind == Interpolation::quadratic, result);
    return result;
  }

  void add_interpolation(const Grid   &fine,
                         const Grid   &coarse,
                         const Vector &v,
                         Vector       &result)
  {
    interpolate_rows<true>(fine, coarse, v, false, result);
  }

  Vector inject(const Grid      &fine,
                const Grid      &coarse,
                const Vector    &v,
                const Amendment &amend)
  {
    EXCMG_ASSERT(v.space() == fine.space(), "The vector is of the fine level.");
    return collect(
      fine, coarse, amend, [&](double *out, double *, const Row &row) {
        vector_loop(0L, coarse.nx(),
                    [=, in = owned_row(fine, v, 2 * row.j, 2 * row.k)](
                      const long i) { out[i] = in[2 * i]; });
      });
  }

  // Full weighting: the weights 1/2, 1, 1/2 along each axis, first across the
  // nine rows and then along their sum.
  Vector restrict(const Grid      &fine,
                  const Grid      &coarse,
                  const Vector    &v,
                  const Amendment &amend)
  {
    EXCMG_ASSERT(v.space() == fine.space(), "The vector is of the fine level.");
    return collect(
      fine, coarse, amend, [&](double *out, double *sum, const Row &row) {
        std::array<const double *, 9> rows{};
        for (int n = 0; n < 9; ++n)
          rows[n] =
            owned_row(fine, v, 2 * row.j + n % 3 - 1, 2 * row.k + n / 3 - 1);
        vector_loop(0L, fine.nx(), [=](const long i) {
          sum[i] = rows[4][i] +
                   (rows[1][i] + rows[3][i] + rows[5][i] + rows[7][i]) / 2 +
                   (rows[0][i] + rows[2][i] + rows[6][i] + rows[8][i]) / 4;
        });
        vector_loop(0L, coarse.nx(), [=](const long i) {
          out[i] = sum[2 * i] + (sum[2 * i - 1] + sum[2 * i + 1]) / 2;
        });
      });
  }
} // namespace excmg::lattice
