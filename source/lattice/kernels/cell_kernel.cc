#include <excmg/lattice/kernels/cell_kernel.h>

namespace excmg::lattice
{
  namespace
  {
    /// One of the rows of cells around a row of nodes: its coefficients, and
    /// the factor that each takes. Those of a row that is not there are zero.
    template <typename Number>
    struct Quadrant
    {
      std::array<const Number *, 4> k;
      std::array<Number, 4>         factor;
    };

    /**
     * With the 1D mass and stiffness matrices M and S, a cell's matrix is
     *
     *   kx Sx My Mz + Mx (ky Sy Mz + kz My Sz + c My Mz).
     *
     * For the node itself and the other one,
     *
     *   M = h/6 (2, 1),   S = (1, -1)/h.
     *
     * The factors along y and z come first, on the cell's left (0) and right
     * (1) face:
     *
     *   along  = kx My Mz (u0 - u1),
     *   across = (ky Sy Mz + kz My Sz + c My Mz) u.
     *
     * Its left node then gets h/6 (2 across0 + across1) + along / h, and its
     * right node the mirror image. Differences are taken before anything is
     * rounded, so a constant in u costs no digits. The blended rule has @p own
     * = 5 in the place of each 2, and half the factor.
     */
    template <int n_quadrants, bool reacts, int own, typename In, typename Out>
    void apply_cells(const std::array<const In *, 9>    &rows,
                     const std::array<Quadrant<Out>, 4> &quadrants,
                     const Out                          *sixth,
                     const Out                          *inverse,
                     const long                          begin,
                     const long                          end,
                     Out                                *to_left,
                     Out                                *to_right)
    {
#pragma GCC ivdep
      for (long i = begin; i < end; ++i)
        {
          Out                along = 0;
          std::array<Out, 2> across{};
#pragma GCC unroll 4
          for (int q = 0; q < n_quadrants; ++q)
            {
              const auto &[k, factor] = quadrants[q];
              const int  y            = 2 * (q % 2) - 1;
              const int  z            = n_quadrants == 2 ? 0 : 6 * (q / 2) - 3;
              const auto u            = [&](const int row, const int n) -> Out {
                return rows[4 + row][i + n];
              };
              const auto mass = [&](const auto &v) {
                return own * (own * v(0) + v(y)) + (own * v(z) + v(y + z));
              };
              along += k[0][i] * factor[0] * mass([&](const int row) {
                         return u(row, 0) - u(row, 1);
                       });
#pragma GCC unroll 2
              for (int n = 0; n < 2; ++n)
                {
                  across[n] +=
                    k[1][i] * factor[1] *
                    (own * (u(0, n) - u(y, n)) + (u(z, n) - u(y + z, n)));
                  if (n_quadrants > 2)
                    across[n] +=
                      k[2][i] * factor[2] *
                      (own * (u(0, n) - u(z, n)) + (u(y, n) - u(y + z, n)));
                  if (reacts)
                    across[n] += k[3][i] * factor[3] *
                                 mass([&](const int row) { return u(row, n); });
                }
            }
          const Out both = across[0] + across[1];
          to_left[i] =
            sixth[i] * (both + (own - 1) * across[0]) + inverse[i] * along;
          to_right[i] =
            sixth[i] * (both + (own - 1) * across[1]) - inverse[i] * along;
        }
    }

    /// A smooth function may still be steep in this share of the cells, around
    /// a point or a line. That costs CG fewer steps than stencils would cost.
    constexpr double rough_share_if_smooth = 1e-3;
  } // namespace

  CellKernel::CellKernel(const Grid  &grid,
                         Coefficients coefficients,
                         const bool   is_smooth,
                         const bool   is_blended)
    : Kernel(grid)
    , coefficients(std::move(coefficients))
    , is_smooth(is_smooth)
    , is_blended(is_blended)
  {
    EXCMG_ASSERT(!is_blended || (this->coefficients[3]->is_zero() &&
                                 !grid.axis(2).is_flat()),
                 "The blended rule is for 3D, without a reaction.");
    set_widths<double>(1);
    for (const unsigned int d : {1, 2})
      for (std::int64_t node = grid.axis(d).first; node <= grid.axis(d).last;
           ++node)
        sides[d - 1].emplace_back(grid.axis(d), node);
  }

  template <typename Number>
  void CellKernel::set_widths(const double length) const
  {
    Widths<Number> &table = widths.as<Number>();
    table                 = {LargeArrayOf<Number>(grid.stride()),
                             LargeArrayOf<Number>(grid.stride()), length, 1 / length};
    for (long i = 0; i + 1 < grid.nx(); ++i)
      {
        const double h   = grid.axis(0).widths[i] / length;
        table.sixth[i]   = static_cast<Number>(h / 6);
        table.inverse[i] = static_cast<Number>(1 / h);
      }
  }

  void CellKernel::round() const
  {
    if (widths.as<float>().sixth.empty())
      set_widths<float>(grid.axis(0).widths[0]);
    for (const auto &coefficient : coefficients)
      coefficient->round();
  }

  void CellKernel::release_doubles() const
  {
    for (const auto &coefficient : coefficients)
      coefficient->release_doubles();
  }

  // Two rows of each, since a smoother may take every other one.
  template <typename In, typename Out>
  void CellKernel::prefetch_next_plane(const Product<In, Out> &product) const
  {
    const Row &row = product.row;
    if (!grid.axis(2).holds_cell(row.k + 1) ||
        !grid.axis(1).holds_cell(row.j - 1))
      return;
    grid.prefetch(product.u + grid.offset(row.j, row.k + 2), 2);
    for (std::size_t c = 0; c < 3; ++c)
      if (const CellCoefficient &k = *coefficients[c];
          c == 0 || &k != coefficients[c - 1].get())
        grid.prefetch(k.first_row<Out>() + k.distance(1, row.j - 1) +
                        k.distance(2, row.k + 1),
                      2);
  }

  template <typename In, typename Out>
  void CellKernel::multiply(const Product<In, Out> &product) const
  {
    const Row         &row     = product.row;
    const Widths<Out> &along_x = widths.as<Out>();

    // Across a flat axis, a row is its own neighbour.
    std::array<const In *, 9> rows{};
    const int                 reach_y = grid.axis(1).is_flat() ? 0 : 1;
#pragma GCC unroll 9
    for (int n = 0; n < 9; ++n)
      rows[n] = product.u +
                grid.offset(row.j + reach_y * (n % 3 - 1), row.k + n / 3 - 1);

    const Out *any_numbers  = along_x.sixth.data();
    const bool has_reaction = !coefficients[3]->is_zero();
    std::array<Quadrant<Out>, 4>
      quadrants; // NOLINT(cppcoreguidelines-pro-type-member-init)
    quadrants.fill({{any_numbers, any_numbers, any_numbers, any_numbers}, {}});
#pragma GCC unroll 4
    for (std::size_t c = 0; c < 4; ++c)
      if (const CellCoefficient &k = *coefficients[c]; c < 3 || has_reaction)
        for (const Side &z : sides_of(row, 2))
          {
            const Out   *plane = k.first_row<Out>() + k.distance(2, z.cell);
            const double factor =
              product.factor * k.unit<Out>() * mass_scale() * mass_scale() *
              (c == 0 ? along_x.inverse_length : along_x.length) *
              (c == 2 ? z.stiffness[0] : z.sixth);
            for (const Side &y : sides_of(row, 1))
              {
                Quadrant<Out> &quadrant =
                  quadrants[(y.step > 0 ? 1 : 0) + (z.step > 0 ? 2 : 0)];
                quadrant.k[c]      = plane + k.distance(1, y.cell);
                quadrant.factor[c] = static_cast<Out>(
                  factor * (c == 1 ? y.stiffness[0] : y.sixth));
              }
          }
    if (grid.has_short_rows())
      prefetch_next_plane(product);

    const auto run = [&](const auto n_quadrants, const auto reacts,
                         const auto own) {
      vectorized([&, first = line_start(std::max(product.begin - 1, 0L)),
                  end = line_end(product.end), out = product.out,
                  to_right = product.scratch + line_length] {
        Out *to_left        = to_right + grid.stride();
        to_right[first - 1] = 0;
        apply_cells<n_quadrants, reacts, own>(
          rows, quadrants, along_x.sixth.data(), along_x.inverse.data(), first,
          end, to_left, to_right);
#pragma GCC ivdep
        for (long i = line_start(product.begin); i < end; ++i)
          out[i] = to_left[i] + to_right[i - 1];
      });
    };
    const auto run_with = [&](const auto n_quadrants) {
      constexpr std::integral_constant<int, 2> gauss;
      has_reaction ? run(n_quadrants, std::true_type(), gauss) :
                     run(n_quadrants, std::false_type(), gauss);
    };
    if (is_blended)
      return run(std::integral_constant<int, 4>(), std::false_type(),
                 std::integral_constant<int, 5>());
    grid.axis(2).is_flat() ? run_with(std::integral_constant<int, 2>()) :
                             run_with(std::integral_constant<int, 4>());
  }

  void CellKernel::apply(const AnyProduct &product) const
  {
    std::visit([this](const auto &task) { multiply(task); }, product);
  }

  std::unique_ptr<Kernel> CellKernel::coarsened(const Grid       &coarse,
                                                const KeptPlanes &planes) const
  {
    Coefficients means;
    for (std::size_t c = 0; c < means.size(); ++c)
      {
        const std::size_t same =
          std::find(coefficients.begin(), coefficients.end(), coefficients[c]) -
          coefficients.begin();
        double n_rough = 0;
        means[c] =
          same < c ?
            means[same] :
            std::make_shared<CellCoefficient>(
              coefficients[c]->averaged(grid, coarse, planes, n_rough));
        // A reaction does not bend the solution within a cell.
        if (c < 3 && same == c &&
            grid.block().communicator.sum(n_rough) >
              (is_smooth ? rough_share_if_smooth * coarse.space()->n_nodes : 0))
          return nullptr;
      }
    return std::make_unique<CellKernel>(coarse, means, is_smooth, is_blended);
  }

  // The entries of the matrix above. Towards the row of nodes that lies dy and
  // dz away, a cell's part of it is along (1, -1) + across (2, 1), for the node
  // itself and for the other one along x.
  void CellKernel::couple_cells(const Row &row,
                                const int  dy,
                                const int  dz,
                                double    *along,
                                double    *across) const
  {
    const auto n = static_cast<long>(grid.stride());
    std::fill(along - 1, along + n, 0.);
    std::fill(across - 1, across + n, 0.);
    const int  ty   = std::abs(dy);
    const int  tz   = std::abs(dz);
    const auto mass = [this](const Side &side, const int other) {
      return is_blended ?
               mass_scale() * side.sixth * (other == 0 ? own_weight() : 1) :
               side.mass[other];
    };
    for (const Side &z : sides_of(row, 2))
      for (const Side &y : sides_of(row, 1))
        if (dy == ty * y.step && dz == tz * z.step)
          vector_loop(
            0L, line_end(grid.nx() - 1),
            [=, kx = coefficients[0]->row(y.cell, z.cell),
             ky      = coefficients[1]->row(y.cell, z.cell),
             kz      = coefficients[2]->row(y.cell, z.cell),
             c       = coefficients[3]->row(y.cell, z.cell),
             mm      = mass(y, ty) * mass(z, tz),
             sm      = mass_scale() * y.stiffness[ty] * mass(z, tz),
             ms      = mass_scale() * mass(y, ty) * z.stiffness[tz],
             sixth   = widths.as<double>().sixth.data(),
             inverse = widths.as<double>().inverse.data()](const long i) {
              along[i] += mm * kx[i] * inverse[i];
              across[i] += sixth[i] * (sm * ky[i] + ms * kz[i] + mm * c[i]);
            });
  }

  Stencil CellKernel::stencil(const Row &row, double *scratch) const
  {
    const std::size_t stride = grid.stride();
    Stencil           result{};
    for (std::size_t n = 0; n < result.size(); ++n)
      result[n] = scratch + n * stride;
    double *along  = scratch + result.size() * stride + 1;
    double *across = along + stride + 1;
    for (int n = 0; n < 9; ++n)
      {
        couple_cells(row, n % 3 - 1, n / 3 - 1, along, across);
        vector_loop<std::size_t>(
          0, stride,
          [=, own = own_weight(),
           below = scratch + stride * 3 * n](const long i) {
            below[i] = across[i - 1] - along[i - 1];
            below[i + stride] =
              own * (across[i - 1] + across[i]) + along[i - 1] + along[i];
            below[i + 2 * stride] = across[i] - along[i];
          });
      }
    return result;
  }

  void CellKernel::diagonal(const Row &row, double *out, double *scratch) const
  {
    double *along  = scratch + line_length;
    double *across = along + grid.stride() + line_length;
    couple_cells(row, 0, 0, along, across);
    vector_loop(0L, grid.nx(), [=, own = own_weight()](const long i) {
      out[i] = own * (across[i - 1] + across[i]) + along[i - 1] + along[i];
    });
  }

  // An element's largest eigenvalue belongs to the mode that alternates along
  // its stiffest axis alone. So each of its nodes gets (4 max(k_d / h_d^2) +
  // |c|) times its share of the volume. That is a quarter less than
  // Gershgorin's on cubes. Under the blended rule, modes that alternate along
  // several axes have up to a third more.
  void CellKernel::bound(const Row &row, double *out, double *scratch) const
  {
    double *of_cells = scratch + line_length;
    std::fill(of_cells - 1, of_cells + grid.stride(), 0.);
    for (const Side &z : sides_of(row, 2))
      for (const Side &y : sides_of(row, 1))
        vector_loop(
          0L, line_end(grid.nx() - 1),
          [=, kx = coefficients[0]->row(y.cell, z.cell),
           ky       = coefficients[1]->row(y.cell, z.cell),
           kz       = coefficients[2]->row(y.cell, z.cell),
           c        = coefficients[3]->row(y.cell, z.cell),
           area     = 9 * y.sixth * z.sixth,
           across_y = 18 * y.stiffness[0] * z.sixth,
           across_z = 18 * z.stiffness[0] * y.sixth,
           sixth    = widths.as<double>().sixth.data(),
           inverse  = widths.as<double>().inverse.data()](const long i) {
            of_cells[i] += std::max(2 * area * kx[i] * inverse[i],
                                    sixth[i] * std::max(across_y * ky[i],
                                                        across_z * kz[i])) +
                           3 * area * sixth[i] * std::abs(c[i]);
          });
    vector_loop(0L, grid.nx(),
                [=, factor = is_blended ? 4. / 3 : 1](const long i) {
                  out[i] = factor * (of_cells[i - 1] + of_cells[i]);
                });
  }
} // namespace excmg::lattice
