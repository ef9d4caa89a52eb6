#include <excmg/lattice/postprocess/cells_around_nodes.h>
#include <excmg/lattice/assembly/cell_rows.h>

namespace excmg::lattice
{
  namespace
  {
    constexpr std::array<double, 2> near_corners = {AveragedFlux::inset,
                                                    1 - AveragedFlux::inset};

    /// The trace of the diffusion at the corners of the cells on one line.
    auto trace(CellRow &cells, const unsigned int point)
    {
      return [xx = cells.values(0, point), yy = cells.values(1, point),
              zz = cells.values(2, point)](const long i) {
        return xx[i] + yy[i] + zz[i];
      };
    }

    /// For each node, the largest trace in the cells around it.
    Vector leading_trace(const Lattice            &lattice,
                         const std::vector<Field> &diffusion,
                         const Vector             &u)
    {
      const Grid &grid = lattice.grid();
      Vector      lead = Vector::zeros(grid.space());
      for_each_cell_row(
        lattice, diffusion, &u, near_corners, 0, [&](CellRow &cells, double *) {
          for (unsigned int line = 0; line < cells.n_lines; ++line)
            {
              cells.sample(line);
              for (const unsigned int point : {0, 1})
                vector_loop(0L, cells.n_cells,
                            [out = &lead[cells.offset(line) + point],
                             k   = trace(cells, point)](const long i) {
                              out[i] = k(i) > out[i] ? k(i) : out[i];
                            });
            }
        });
      for (const unsigned int d : {1, 2})
        grid.exchange(
          d, [&](const Row &row, unsigned int) { return &lead[row.offset]; },
          [&](const Row &row, unsigned int, const double *other) {
            for (long i = 0; i < grid.nx(); ++i)
              lead[row.offset + i] = std::max(lead[row.offset + i], other[i]);
          });
      return lead;
    }

    /// Adds the terms of one corner of each cell in a row.
    void add_corner(const Lattice     &lattice,
                    CellRow           &cells,
                    const unsigned int line,
                    const unsigned int point,
                    const Vector      &u,
                    const Vector      &lead,
                    double            *scratch,
                    Vector            &weights,
                    AveragedFlux      &flux)
    {
      const std::size_t at = cells.offset(line) + point;
      const double     *h  = lattice.grid().axis(0).widths.data();
      double           *w  = scratch;
      vector_loop(0L, cells.n_cells,
                  [=, k = trace(cells, point), lead = lead.data() + at,
                   sum = &weights[at], count = &flux.n_cells[at],
                   across = cells.width(1) * cells.width(2)](const long i) {
                    const double own    = k(i);
                    const double least  = AveragedFlux::same_side * lead[i];
                    const double counts = own > 0 && own >= least ? 1 : 0;
                    w[i]                = counts / (h[i] * across);
                    sum[i] += w[i];
                    count[i] += counts;
                  });

      for (unsigned int b = 0; b < lattice.dim; ++b)
        {
          const unsigned int bit = b == 0 ? 0 : 1U << (b - 1);
          const double      *low =
            u.data() + cells.offset(line & ~bit) + (b == 0 ? 0 : point);
          const double *high =
            u.data() + cells.offset(line | bit) + (b == 0 ? 1 : point);
          for (unsigned int a = 0; a < lattice.dim; ++a)
            if (!cells.is_zero(tensor_entry(a, b)))
              vector_loop(0L, cells.n_cells,
                          [=, out = &flux.components[a][at],
                           k     = cells.values(tensor_entry(a, b), point),
                           width = b == 0 ? 0 : cells.width(b)](const long i) {
                            const double term = w[i] * k[i] *
                                                (high[i] - low[i]) /
                                                (b == 0 ? h[i] : width);
                            out[i] -= w[i] > 0 ? term : 0;
                          });
        }
    }
  } // namespace

  AveragedFlux averaged_flux(const Lattice  &lattice,
                             const Equation &equation,
                             const Vector   &u)
  {
    const Grid              &grid = lattice.grid();
    const std::vector<Field> diffusion(equation.diffusion.begin(),
                                       equation.diffusion.end());
    const Vector             lead    = leading_trace(lattice, diffusion, u);
    Vector                   weights = Vector::zeros(grid.space());
    AveragedFlux             flux(grid.space(), lattice.dim);
    for_each_cell_row(lattice, diffusion, &u, near_corners, 1,
                      [&](CellRow &cells, double *scratch) {
                        for (unsigned int line = 0; line < cells.n_lines;
                             ++line)
                          {
                            cells.sample(line);
                            for (const unsigned int point : {0, 1})
                              add_corner(lattice, cells, line, point, u, lead,
                                         scratch, weights, flux);
                          }
                      });

    grid.sum_shared(weights.data());
    grid.sum_shared(flux.n_cells.data());
    for (unsigned int d = 0; d < lattice.dim; ++d)
      grid.sum_shared(flux.components[d].data());
    flux.divide_by(weights);
    flux.surrounded.assign(
      [all = 1U << lattice.dim, count = flux.n_cells.data()](const long i) {
        return count[i] == all ? 1. : 0.;
      });
    return flux;
  }
} // namespace excmg::lattice
