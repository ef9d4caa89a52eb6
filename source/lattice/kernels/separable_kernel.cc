#include <excmg/lattice/kernels/separable_kernel.h>

#include <map>

namespace excmg::lattice
{
  namespace
  {
    CellKernel::Coefficients
    uniform(const Grid &grid, const SeparableKernel::Constants &constants)
    {
      CellKernel::Coefficients coefficients;
      for (std::size_t i = 0; i < constants.size(); ++i)
        coefficients[i] = std::make_shared<CellCoefficient>(grid, constants[i]);
      return coefficients;
    }

    /// The nine rows around one, and where two sums over them go.
    template <typename In, typename Out>
    struct Across
    {
      std::array<const In *, 9> rows;
      long                      begin;
      long                      end;
      const In                 *ahead;
      std::array<Out *, 2>      sums;
    };

    /// Takes both sums over the rows [first, last) of the nine. factors_of(n)
    /// has the two factors of row n's difference from the middle one, and for n
    /// = 4 those of that row itself. So a constant in u costs no digits.
    template <int first, int last, typename In, typename Out, typename Factors>
    void apply_across(const Across<In, Out> &a, const Factors &factors_of)
    {
      std::array<std::array<Out, 2>, 9> factors{};
#pragma GCC unroll 9
      for (int n = first; n < last; ++n)
        factors[n] = factors_of(n);
      loop_and_prefetch<1>(
        a.begin, a.end, a.ahead + a.begin, [=](const long i) {
          const Out own   = a.rows[4][i];
          Out       one   = 0;
          Out       other = 0;
#pragma GCC unroll 9
          for (int n = first; n < last; ++n)
            if (n != 4)
              {
                one += factors[n][0] * (a.rows[n][i] - own);
                other += factors[n][1] * (a.rows[n][i] - own);
              }
          a.sums[0][i] = one + factors[4][0] * own;
          a.sums[1][i] = other + factors[4][1] * own;
        });
    }

    /// The same where the cells on both sides are alike, so that rows share
    /// their factors. That halves the multiplications and their chains.
    template <typename In, typename Out, typename Factors>
    void apply_across_evenly(const Across<In, Out> &a,
                             const Factors         &factors_of)
    {
      loop_and_prefetch<1>(
        a.begin, a.end, a.ahead + a.begin,
        [=, of_y = factors_of(3), of_z = factors_of(1),
         of_corners = factors_of(0), of_own = factors_of(4)](const long i) {
          const Out  own  = a.rows[4][i];
          const auto pair = [&](const int n) {
            return (a.rows[n][i] - own) + (a.rows[8 - n][i] - own);
          };
          const Out  y       = pair(3);
          const Out  z       = pair(1);
          const Out  corners = pair(0) + pair(2);
          const auto sum     = [&](const int s) {
            return of_y[s] * y + of_z[s] * z + of_corners[s] * corners +
                   of_own[s] * own;
          };
          a.sums[0][i] = sum(0);
          a.sums[1][i] = sum(1);
        });
    }

    /// out = Sx m + Mx s, where m includes kx. On cells of the widths h, the
    /// rows of Sx are (-1/h, 1/h + 1/h', -1/h'), and those of Mx (h, 2 h + 2
    /// h', h') / 6.
    template <typename Number>
    void apply_along(const Number *m,
                     const Number *s,
                     const Number *sixth,
                     const Number *inverse,
                     const long    begin,
                     const long    end,
                     Number       *out)
    {
#pragma GCC ivdep
      for (long i = begin; i < end; ++i)
        out[i] = inverse[i - 1] * (m[i] - m[i - 1]) +
                 inverse[i] * (m[i] - m[i + 1]) +
                 sixth[i - 1] * (2 * s[i] + s[i - 1]) +
                 sixth[i] * (2 * s[i] + s[i + 1]);
    }

    /// On equal cells, that is the second difference of t = s h/6 - m kx/h,
    /// plus s h. A row has @p n nodes.
    template <typename Number>
    void apply_along_evenly(const Number *t,
                            const Number *sh,
                            const long    n,
                            const long    begin,
                            const long    end,
                            Number       *out)
    {
#pragma GCC ivdep
      for (long i = begin; i < end; ++i)
        out[i] = (t[i - 1] - t[i]) + (t[i + 1] - t[i]) + sh[i];
      if (begin == 0)
        out[0] = (t[1] - t[0]) + sh[0] / 2;
      if (begin < n && end >= n)
        out[n - 1] = (t[n - 2] - t[n - 1]) + sh[n - 1] / 2;
      // The padding is zero already, except next to the row and to the end of
      // t.
      if (end > n)
        out[n] = out[end - 1] = 0;
    }
  } // namespace

  SeparableKernel::SeparableKernel(const Grid &grid, const Constants &constants)
    : CellKernel(grid, uniform(grid, constants))
    , constants(constants)
    , has_even_rows(std::adjacent_find(grid.axis(0).widths.begin(),
                                       grid.axis(0).widths.end(),
                                       std::not_equal_to()) ==
                    grid.axis(0).widths.end())
  {
    for (const unsigned int d : {1, 2})
      for (std::int64_t node = grid.axis(d).first; node <= grid.axis(d).last;
           ++node)
        {
          Tridiagonal &row = matrices[d].emplace_back();
          const Sides  around(grid.axis(d), node);
          for (const Side &side : around)
            row.lumped += side.mass[0] + side.mass[1];
          for (const Side &side : around)
            for (const int other : {0, 1})
              {
                row.mass[1 + other * side.step] +=
                  side.mass[other] / row.lumped;
                row.stiffness[1 + other * side.step] +=
                  constants[d] * side.stiffness[other] / row.lumped;
              }
        }
  }

  // A u = kx Sx m + Mx s, where
  //
  //   m = My Mz u,   s = (ky Sy Mz + kz My Sz + c My Mz) u.
  template <typename In, typename Out>
  void SeparableKernel::multiply(const Product<In, Out> &product) const
  {
    vectorized([this, &product] {
      const Row         &row     = product.row;
      const Tridiagonal &y       = matrices[1][row.j - grid.axis(1).first];
      const Tridiagonal &z       = matrices[2][row.k - grid.axis(2).first];
      const Widths<Out> &along_x = widths.as<Out>();
      const double       area    = product.factor * y.lumped * z.lumped;
      const double h = has_even_rows ? grid.axis(0).widths[0] : along_x.length;
      const double stiffness_x = constants[0] / h;
      const auto   factors_of  = [&](const int n) {
        const double m = n == 4 ? 1 : y.mass[n % 3] * z.mass[n / 3];
        const double s =
          constants[3] * m + (n == 4 ? 0 :
                                          y.stiffness[n % 3] * z.mass[n / 3] +
                                         y.mass[n % 3] * z.stiffness[n / 3]);
        return std::array{
          static_cast<Out>(area * (has_even_rows ? h / 6 * s - stiffness_x * m :
                                                      stiffness_x * m)),
          static_cast<Out>(area * h * s)};
      };
      const std::array<std::size_t, 9> offsets = grid.around(row);
      std::array<const In *, 9>        rows{};
#pragma GCC unroll 9
      for (int n = 0; n < 9; ++n)
        rows[n] = product.u + offsets[n];

      // Whole cache lines leave no scalar tail, and padding reads as zero.
      Out                  *m      = product.scratch + line_length;
      Out                  *s      = m + grid.stride();
      const long            low    = line_start(product.begin);
      const long            high   = line_end(product.end);
      const Across<In, Out> across = {
        rows,
        std::max(low - line_length, 0L),
        std::min(high + line_length, static_cast<long>(grid.stride())),
        rows[4] + grid.lookahead(),
        {m, s}};
      if (grid.axis(2).is_flat())
        apply_across<3, 6>(across, factors_of);
      else if (y.mass[0] == y.mass[2] && z.mass[0] == z.mass[2])
        apply_across_evenly(across, factors_of);
      else
        apply_across<0, 9>(across, factors_of);

      if (has_even_rows)
        apply_along_evenly(m, s, grid.nx(), low, high, product.out);
      else
        apply_along(m, s, along_x.sixth.data(), along_x.inverse.data(), low,
                    high, product.out);
    });
  }

  void SeparableKernel::apply(const AnyProduct &product) const
  {
    std::visit([this](const auto &task) { multiply(task); }, product);
  }

  std::unique_ptr<Kernel> SeparableKernel::coarsened(const Grid &coarse,
                                                     const KeptPlanes &) const
  {
    return std::make_unique<SeparableKernel>(coarse, constants);
  }

  std::vector<std::uint32_t> SeparableKernel::row_classes() const
  {
    std::array<std::vector<std::uint32_t>, 3> kinds;
    for (const unsigned int d : {1, 2})
      {
        std::map<std::pair<std::array<double, 3>, double>, std::uint32_t> known;
        for (const Tridiagonal &row : matrices[d])
          kinds[d].push_back(
            known.emplace(std::pair(row.mass, row.lumped), known.size())
              .first->second);
      }
    return classes_of_rows(grid, kinds);
  }
} // namespace excmg::lattice
