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

    /// The nine rows around one, their factors along y and z, and where the two
    /// sums over them go.
    struct Across
    {
      std::array<const double *, 9> rows;
      std::array<double, 9>         mass;
      std::array<double, 9>         stiffness;
      double                        reaction;
      long                          begin;
      long                          end;
      const double                 *ahead;
      double                       *with_mass;
      double                       *with_stiffness;
    };

    /// m = My Mz u and s = (ky Sy Mz + kz My Sz + c My Mz) u, from the rows
    /// [first, last) of the nine. The stiffness acts on differences, so that a
    /// constant gives exactly zero.
    template <int first, int last>
    void apply_across(const Across &a)
    {
      loop_and_prefetch<1>(a.begin, a.end, a.ahead + a.begin,
                           [=](const long i) {
                             const double own = a.rows[4][i];
                             double       m   = a.mass[4] * own;
                             double       s   = 0;
#pragma GCC unroll 9
                             for (int n = first; n < last; ++n)
                               if (n != 4)
                                 {
                                   m += a.mass[n] * a.rows[n][i];
                                   s += a.stiffness[n] * (a.rows[n][i] - own);
                                 }
                             a.with_mass[i]      = m;
                             a.with_stiffness[i] = s + a.reaction * m;
                           });
    }

    /// The same where the cells on both sides are alike, so that rows share
    /// their factors. That halves the multiplications and their chains.
    void apply_across_evenly(const Across &a)
    {
      const double lumped =
        a.mass[4] + 2 * (a.mass[3] + a.mass[1]) + 4 * a.mass[0];
      loop_and_prefetch<1>(
        a.begin, a.end, a.ahead + a.begin, [=](const long i) {
          const double own  = a.rows[4][i];
          const auto   pair = [&](const int n) {
            return (a.rows[n][i] - own) + (a.rows[8 - n][i] - own);
          };
          const double y       = pair(3);
          const double z       = pair(1);
          const double corners = pair(0) + pair(2);
          const double m =
            lumped * own + a.mass[3] * y + a.mass[1] * z + a.mass[0] * corners;
          a.with_mass[i]      = m;
          a.with_stiffness[i] = a.stiffness[3] * y + a.stiffness[1] * z +
                                a.stiffness[0] * corners + a.reaction * m;
        });
    }
  } // namespace

  SeparableKernel::SeparableKernel(const Grid &grid, const Constants &constants)
    : CellKernel(grid, uniform(grid, constants))
    , constants(constants)
  {
    for (const unsigned int d : {1, 2})
      for (std::int64_t node = grid.axis(d).first; node <= grid.axis(d).last;
           ++node)
        {
          Tridiagonal &row = matrices[d].emplace_back();
          for (const Side &side : Sides(grid.axis(d), node))
            for (const int other : {0, 1})
              {
                row.mass[1 + other * side.step] += side.mass[other];
                row.stiffness[1 + other * side.step] +=
                  constants[d] * side.stiffness[other];
              }
        }
  }

  // A u = kx Sx m + Mx s, with m and s as above. On cells of the widths h, the
  // rows of Sx are (-1/h, 1/h + 1/h', -1/h'), and those of Mx (h, 2 h + 2 h',
  // h') / 6.
  void SeparableKernel::apply(const Row    &row,
                              const double *u,
                              double       *out,
                              const long    begin,
                              const long    end,
                              double       *scratch) const
  {
    vectorized([=, &row] {
      const Tridiagonal &y = matrices[1][row.j - grid.axis(1).first];
      const Tridiagonal &z = matrices[2][row.k - grid.axis(2).first];
      const std::array<std::size_t, 9> offsets = grid.around(row);
      std::array<const double *, 9>    rows{};
      std::array<double, 9>            mass{};
      std::array<double, 9>            stiffness{};
#pragma GCC unroll 9
      for (int n = 0; n < 9; ++n)
        {
          rows[n]      = u + offsets[n];
          mass[n]      = y.mass[n % 3] * z.mass[n / 3];
          stiffness[n] = y.stiffness[n % 3] * z.mass[n / 3] +
                         y.mass[n % 3] * z.stiffness[n / 3];
        }

      // Whole cache lines leave no scalar tail, and padding reads as zero.
      double    *m     = scratch + line_length;
      double    *s     = m + grid.stride();
      const long low   = line_start(begin);
      const long high  = line_end(end);
      const long first = std::max(low - line_length, 0L);
      const long last =
        std::min(high + line_length, static_cast<long>(grid.stride()));
      const Across across = {rows,
                             mass,
                             stiffness,
                             constants[3],
                             first,
                             last,
                             rows[4] + grid.lookahead(),
                             m,
                             s};
      if (grid.axis(2).is_flat())
        apply_across<3, 6>(across);
      else if (y.mass[0] == y.mass[2] && z.mass[0] == z.mass[2])
        apply_across_evenly(across);
      else
        apply_across<0, 9>(across);

      loop_and_prefetch<1>(low, high, out + grid.stride() + low,
                           [=, kx = constants[0], sixth = sixth_widths.data(),
                            inverse = inverse_widths.data()](const long i) {
                             out[i] = kx * (inverse[i - 1] * (m[i] - m[i - 1]) +
                                            inverse[i] * (m[i] - m[i + 1])) +
                                      sixth[i - 1] * (2 * s[i] + s[i - 1]) +
                                      sixth[i] * (2 * s[i] + s[i + 1]);
                           });
    });
  }

  void SeparableKernel::bound(const Row &row, double *out, double *) const
  {
    // An element's largest eigenvalue belongs to the mode that alternates along
    // its stiffest axis alone. So each of its nodes gets (4 max(k_d / h_d^2) +
    // |c|) times its share of the volume. That is a third less than
    // Gershgorin's on cubes.
    std::fill_n(out, grid.nx(), 0.);
    for (const Side &z : Sides(grid.axis(2), row.k))
      for (const Side &y : Sides(grid.axis(1), row.j))
        {
          const double lumped_y = y.mass[0] + y.mass[1];
          const double lumped_z = z.mass[0] + z.mass[1];
          const double across =
            2 * std::max(constants[1] * y.stiffness[0] * lumped_z,
                         constants[2] * z.stiffness[0] * lumped_y);
          vector_loop(0L, grid.nx(),
                      [=, along = 2 * constants[0] * lumped_y * lumped_z,
                       reaction = std::abs(constants[3]) * lumped_y * lumped_z,
                       sixth    = sixth_widths.data(),
                       inverse  = inverse_widths.data()](const long i) {
                        for (const long cell : {i - 1, i})
                          out[i] += std::max(along * inverse[cell],
                                             3 * across * sixth[cell]) +
                                    3 * reaction * sixth[cell];
                      });
        }
  }

  std::vector<std::uint32_t> SeparableKernel::row_classes() const
  {
    std::array<std::vector<std::uint32_t>, 3> kinds;
    for (const unsigned int d : {1, 2})
      {
        std::map<std::array<double, 3>, std::uint32_t> known;
        for (const Tridiagonal &row : matrices[d])
          kinds[d].push_back(
            known.emplace(row.mass, known.size()).first->second);
      }
    std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> known;
    std::vector<std::uint32_t> classes = {0};
    std::uint32_t              n       = 1;
    for (const Row &row : grid.rows())
      if (row.shared)
        classes.push_back(n++);
      else
        {
          const auto [place, is_new] =
            known.try_emplace({kinds[1][row.j - grid.axis(1).first],
                               kinds[2][row.k - grid.axis(2).first]},
                              n);
          n += is_new ? 1 : 0;
          classes.push_back(place->second);
        }
    return classes;
  }
} // namespace excmg::lattice
