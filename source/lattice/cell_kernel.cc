#include <excmg/lattice/cell_kernel.h>

namespace excmg::lattice
{
  CellCoefficient::CellCoefficient(const Grid &grid, const double value)
    : values(grid.stride())
  {
    std::fill_n(values.data(), grid.nx() - 1, value);
  }

  CellCoefficient::CellCoefficient(const Grid        &grid,
                                   const unsigned int depth,
                                   std::nullptr_t)
    : depth(depth)
    , stride(grid.stride())
    , first({grid.axis(1).first >> depth, grid.axis(2).first >> depth})
  {
    const auto n_rows = [&](const unsigned int d) {
      return std::max<std::int64_t>(
        ((grid.axis(d).end_cell() - 1) >> depth) - first[d - 1] + 1, 0);
    };
    n_rows_y = n_rows(1);
    values   = LargeArray(stride * n_rows_y * n_rows(2));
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
  }

  void CellKernel::apply(const Row    &row,
                         const double *u,
                         double       *out,
                         const long    begin,
                         const long    end,
                         double       *scratch) const
  {
    // Each of the four rows of cells around the row gives one term to its left
    // node and one to its right. Keeping those apart lets the loop vectorize.
    double     *to_right = scratch + 8;
    const long  first    = std::max(begin - 1, 0L) / 8 * 8;
    const Sides sides_y(grid.axis(1), row.j);
    const Sides sides_z(grid.axis(2), row.k);
    double     *to_left = to_right + grid.stride();
    std::fill(to_right + first - 1, to_right + end, 0.);
    std::fill(to_left + first, to_left + end, 0.);

    for (const Side &z : sides_z)
      for (const Side &y : sides_y)
        {
          const double *u00 = u + row.offset;
          const double *u10 = u + grid.offset(row.j + y.step, row.k);
          const double *u01 = u + grid.offset(row.j, row.k + z.step);
          const double *u11 = u + grid.offset(row.j + y.step, row.k + z.step);
          const double *kx  = coefficients[0]->row(y.cell, z.cell);
          const double *ky  = coefficients[1]->row(y.cell, z.cell);
          const double *kz  = coefficients[2]->row(y.cell, z.cell);
          const double *c   = coefficients[3]->row(y.cell, z.cell);
          vector_loop(first, end,
                      [=, my = y.mass, mz = z.mass, sy = y.stiffness[0],
                       sz = z.stiffness[0], sixth = sixth_widths.data(),
                       inverse = inverse_widths.data()](const long i) {
                        const auto mass = [&](const long n) {
                          return mz[0] * (my[0] * u00[n] + my[1] * u10[n]) +
                                 mz[1] * (my[0] * u01[n] + my[1] * u11[n]);
                        };
                        const auto across = [&](const long n) {
                          return ky[i] * sy *
                                   (mz[0] * (u00[n] - u10[n]) +
                                    mz[1] * (u01[n] - u11[n])) +
                                 kz[i] * sz *
                                   (my[0] * (u00[n] - u01[n]) +
                                    my[1] * (u10[n] - u11[n])) +
                                 c[i] * mass(n);
                        };
                        const double along =
                          kx[i] * inverse[i] * (mass(i) - mass(i + 1));
                        const double left  = sixth[i] * across(i);
                        const double right = sixth[i] * across(i + 1);
                        to_left[i] += 2 * left + right + along;
                        to_right[i] += left + 2 * right - along;
                      });
        }
    vector_loop(begin, end,
                [=](const long i) { out[i] = to_left[i] + to_right[i - 1]; });
  }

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
