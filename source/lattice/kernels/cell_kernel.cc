#include <excmg/lattice/kernels/cell_kernel.h>

namespace excmg::lattice
{
  namespace
  {
    /// The factors of one of the rows of cells around a row of nodes. Those of
    /// a row that is not there are zero.
    struct Quadrant
    {
      std::array<const double *, 4> k;
      std::array<double, 2>         mass_y;
      std::array<double, 2>         mass_z;
      double                        stiffness_y;
      double                        stiffness_z;
    };

    /**
     * With the 1D mass and stiffness matrices M and S, a cell's matrix is
     *
     *   kx Sx My Mz + Mx (ky Sy Mz + kz My Sz + c My Mz).
     *
     * The factors along y and z come first, on the cell's left (0) and right
     * (1) face:
     *
     *   mass = My Mz u,   across = (ky Sy Mz + kz My Sz + c My Mz) u.
     *
     * With along = kx (mass0 - mass1), its left node then gets h/6 (2 across0 +
     * across1) + along / h, and its right node the mirror image.
     *
     * Keeping those two terms apart lets the loop vectorize, and one loop over
     * all quadrants shares their loads and differences.
     */
    template <int n_quadrants, bool reacts>
    void apply_cells(const std::array<const double *, 9> &rows,
                     const std::array<Quadrant, 4>       &quadrants,
                     const double                        *sixth,
                     const double                        *inverse,
                     const long                           begin,
                     const long                           end,
                     double                              *to_left,
                     double                              *to_right)
    {
      vector_loop(begin, end, [=, &rows, &quadrants](const long i) {
        double                along = 0;
        std::array<double, 2> across{};
#pragma GCC unroll 4
        for (int q = 0; q < n_quadrants; ++q)
          {
            const auto &[k, my, mz, sy, sz] = quadrants[q];
            const int             y         = 2 * (q % 2) - 1;
            const int             z = n_quadrants == 2 ? 0 : 6 * (q / 2) - 3;
            std::array<double, 2> mass{};
#pragma GCC unroll 2
            for (int n = 0; n < 2; ++n)
              {
                const double own  = rows[4][i + n];
                const double near = my[0] * own + my[1] * rows[4 + y][i + n];
                const double far =
                  my[0] * rows[4 + z][i + n] + my[1] * rows[4 + y + z][i + n];
                mass[n] = mz[0] * near + mz[1] * far;
                across[n] +=
                  k[1][i] * sy *
                  (mz[0] * (own - rows[4 + y][i + n]) +
                   mz[1] * (rows[4 + z][i + n] - rows[4 + y + z][i + n]));
                if (n_quadrants > 2)
                  across[n] += k[2][i] * sz * (near - far);
                if (reacts)
                  across[n] += k[3][i] * mass[n];
              }
            along += k[0][i] * (mass[0] - mass[1]);
          }
        const double both = across[0] + across[1];
        to_left[i]        = sixth[i] * (both + across[0]) + inverse[i] * along;
        to_right[i]       = sixth[i] * (both + across[1]) - inverse[i] * along;
      });
    }
  } // namespace

  CellCoefficient::CellCoefficient(const Grid &grid, const double value)
    : values(grid.stride())
  {
    std::fill_n(values.data(), grid.nx() - 1, value);
  }

  CellCoefficient CellCoefficient::varying(const Grid        &grid,
                                           const unsigned int depth)
  {
    const auto first = [&](const unsigned int d) {
      return grid.axis(d).first >> depth;
    };
    const auto n_rows = [&](const unsigned int d) {
      return std::max<std::int64_t>(
        ((grid.axis(d).end_cell() - 1) >> depth) - first(d) + 1, 0);
    };
    CellCoefficient zeros;
    zeros.depth    = depth;
    zeros.stride   = grid.stride();
    zeros.first    = {first(1), first(2)};
    zeros.n_rows_y = n_rows(1);
    zeros.values   = LargeArray(grid.stride() * n_rows(1) * n_rows(2));
    return zeros;
  }

  CellKernel::CellKernel(const Grid &grid, Coefficients coefficients)
    : Kernel(grid)
    , sixth_widths(grid.stride())
    , inverse_widths(grid.stride())
    , coefficients(std::move(coefficients))
  {
    for (long i = 0; i + 1 < grid.nx(); ++i)
      {
        sixth_widths[i]   = grid.axis(0).widths[i] / 6;
        inverse_widths[i] = 1 / grid.axis(0).widths[i];
      }
    for (const unsigned int d : {1, 2})
      for (std::int64_t node = grid.axis(d).first; node <= grid.axis(d).last;
           ++node)
        sides[d - 1].emplace_back(grid.axis(d), node);
  }

  void CellKernel::apply(const Row    &row,
                         const double *u,
                         double       *out,
                         const long    begin,
                         const long    end,
                         double       *scratch) const
  {
    const std::array<std::size_t, 9> offsets = grid.around(row);
    std::array<const double *, 9>    rows{};
    for (int n = 0; n < 9; ++n)
      rows[n] = u + offsets[n];

    std::array<Quadrant, 4> quadrants{};
    for (Quadrant &quadrant : quadrants)
      quadrant.k.fill(u);
    for (const Side &z : sides[1][row.k - grid.axis(2).first])
      for (const Side &y : sides[0][row.j - grid.axis(1).first])
        {
          Quadrant &quadrant =
            quadrants[(y.step > 0 ? 1 : 0) + (z.step > 0 ? 2 : 0)];
          quadrant = {{}, y.mass, z.mass, y.stiffness[0], z.stiffness[0]};
          for (std::size_t c = 0; c < coefficients.size(); ++c)
            quadrant.k[c] = coefficients[c]->row(y.cell, z.cell);
        }

    double    *to_right = scratch + line_length;
    double    *to_left  = to_right + grid.stride();
    const long first    = line_start(std::max(begin - 1, 0L));
    to_right[first - 1] = 0;
    const bool reacts   = !coefficients[3]->is_zero();
    (grid.axis(2).is_flat() ?
       (reacts ? apply_cells<2, true> : apply_cells<2, false>) :
       (reacts ? apply_cells<4, true> : apply_cells<4, false>))(
      rows, quadrants, sixth_widths.data(), inverse_widths.data(), first,
      line_end(end), to_left, to_right);
    vector_loop(begin, end,
                [=](const long i) { out[i] = to_left[i] + to_right[i - 1]; });
  }

  // The entries of the matrix above. For the row of nodes that a cell couples
  // to, its tridiagonal part along x is along (1, -1) + across (2, 1), for the
  // node itself and for the other one.
  Stencil CellKernel::stencil(const Row &row, double *scratch) const
  {
    const std::size_t stride = grid.stride();
    std::fill_n(scratch, stencil_scratch * stride, 0.);
    for (const Side &z : Sides(grid.axis(2), row.k))
      for (const Side &y : Sides(grid.axis(1), row.j))
        for (unsigned int other = 0; other < 4; ++other)
          {
            const unsigned int ty = other % 2;
            const unsigned int tz = other / 2;
            double            *entries =
              scratch + stride * neighbor(0, static_cast<int>(ty) * y.step,
                                          static_cast<int>(tz) * z.step);
            const double *kx = coefficients[0]->row(y.cell, z.cell);
            const double *ky = coefficients[1]->row(y.cell, z.cell);
            const double *kz = coefficients[2]->row(y.cell, z.cell);
            const double *c  = coefficients[3]->row(y.cell, z.cell);
            const double  mm = y.mass[ty] * z.mass[tz];
            const double  sm = y.stiffness[ty] * z.mass[tz];
            const double  ms = y.mass[ty] * z.stiffness[tz];
            vector_loop(0L, grid.nx(),
                        [=, sixth = sixth_widths.data(),
                         inverse = inverse_widths.data()](const long i) {
                          const auto along = [&](const long cell) {
                            return mm * kx[cell] * inverse[cell];
                          };
                          const auto across = [&](const long cell) {
                            return sixth[cell] * (sm * ky[cell] +
                                                  ms * kz[cell] + mm * c[cell]);
                          };
                          (entries - stride)[i] += across(i - 1) - along(i - 1);
                          entries[i] += 2 * (across(i - 1) + across(i)) +
                                        along(i - 1) + along(i);
                          (entries + stride)[i] += across(i) - along(i);
                        });
          }
    Stencil result{};
    for (std::size_t n = 0; n < result.size(); ++n)
      result[n] = scratch + n * stride;
    return result;
  }
} // namespace excmg::lattice
