#include <excmg/formula/separation.h>
#include <excmg/lattice/assembly/cell_integrals.h>
#include <excmg/lattice/assembly/cell_rows.h>

namespace excmg::lattice
{
  namespace
  {
    /// The integrals of a factor times the shape functions of a whole axis.
    /// Raises @p largest to the factor's size.
    std::vector<double> integrate_axis(const Lattice     &lattice,
                                       const unsigned int d,
                                       const Formula     &factor,
                                       double            &largest)
    {
      const Extent &extent = lattice.grid().axis(d);
      if (extent.is_flat())
        {
          largest = std::abs(factor.value());
          return {factor.value()};
        }
      const std::size_t   n = extent.widths.size();
      std::vector<double> integrals(n + 1);
      Evaluator           evaluator({factor});
      evaluator.resize(n);
      for (const double point : gauss_points)
        {
          double *x = evaluator.needs(d) ? evaluator.set_row(d) : nullptr;
          for (std::size_t i = 0; i < n && x != nullptr; ++i)
            x[i] = lattice.coordinate(d, static_cast<std::int64_t>(i), point);
          evaluator.evaluate();
          const double *f = evaluator.result(0);
          for (std::size_t i = 0; i < n; ++i)
            {
              largest = std::abs(f[i]) <= largest ? largest :
                        std::isnan(f[i])          ? INFINITY :
                                                    std::abs(f[i]);
              integrals[i] += extent.widths[i] / 2 * f[i] * (1 - point);
              integrals[i + 1] += extent.widths[i] / 2 * f[i] * point;
            }
        }
      return integrals;
    }

    /// For f = X(x) Y(y) Z(z), b_ijk is the product of three 1D integrals. This
    /// gives up on values that are not finite or too large, for sampling to
    /// refuse by place.
    std::optional<Vector>
    integrate_products(const Lattice              &lattice,
                       const std::vector<Product> &products)
    {
      std::vector<std::array<std::vector<double>, 3>> factors(products.size());
      for (std::size_t p = 0; p < products.size(); ++p)
        {
          double largest = 1;
          for (unsigned int d = 0; d < 3; ++d)
            {
              double size   = 0;
              factors[p][d] = integrate_axis(lattice, d, products[p][d], size);
              largest *= size;
            }
          if (!(largest <= Field::largest))
            return std::nullopt;
        }

      Vector load = Vector::blank(lattice.grid().space());
      lattice.grid().for_each_row(1, [&](const Row &row, const double *sum) {
        double *out = &load[row.offset];
        for (const auto &[x, y, z] : factors)
          {
            vector_loop(0L, lattice.grid().nx(),
                        [=, along = x.data(),
                         across = y[row.j] * z[row.k]](const long i) {
                          out[i] = sum[i] + across * along[i];
                        });
            sum = out;
          }
      });
      return load;
    }

    /// b_i += the sum of f(x_q) phi_i(x_q) volume / 2^dim over the Gauss
    /// points: first over the two points along x, and then over the lines into
    /// each edge. It takes the cells' @p ends, as in swap_extra_nodes().
    void add_cell_row(const Grid        &grid,
                      CellRow           &cells,
                      const unsigned int ends,
                      double            *scratch,
                      Vector            &load)
    {
      const std::size_t stride = grid.stride();
      for (unsigned int line = 0; line < cells.n_lines; ++line)
        {
          cells.sample(line);
          cells.check();
          const double *h      = grid.axis(0).widths.data();
          const auto    toward = [h](const double *near, const double *far,
                                  const bool counts) {
            return [=, own = counts ? gauss_points[1] : 0,
                    other = counts ? gauss_points[0] : 0](const long i) {
              return h[i] * (own * near[i] + other * far[i]);
            };
          };
          const auto left =
            toward(cells.values(0, 0), cells.values(0, 1), (ends & 1U) != 0);
          const auto right =
            toward(cells.values(0, 1), cells.values(0, 0), (ends & 2U) != 0);
          double *sum = scratch + line * stride;
          sum[0]      = left(0);
          vector_loop(1L, cells.n_cells,
                      [=](const long i) { sum[i] = left(i) + right(i - 1); });
          sum[cells.n_cells] = right(cells.n_cells - 1);
        }
      for (unsigned int edge = 0; edge < cells.n_lines; ++edge)
        {
          std::array<double, 4> w{};
          for (unsigned int line = 0; line < cells.n_lines; ++line)
            w[line] = cells.shape(1, edge, line) * cells.shape(2, edge, line) *
                      cells.width(1) * cells.width(2) / (2 * cells.n_lines);
          double *out = &load[cells.offset(edge)];
          cells.swap_extra_nodes(edge, ends, out);
          vector_loop(0L, line_end(grid.nx()), [=](const long i) {
            out[i] += w[0] * scratch[i] + w[1] * scratch[i + stride] +
                      w[2] * scratch[i + 2 * stride] +
                      w[3] * scratch[i + 3 * stride];
          });
          cells.swap_extra_nodes(edge, ends, out);
        }
    }
  } // namespace

  Vector
  integrate_cells(const Lattice &lattice, const Field &field, const Vector *u)
  {
    const Grid &grid = lattice.grid();
    if (field.formula.is(0))
      return Vector::zeros(grid.space());
    if (const auto products = separate_axes(field.formula);
        products && !lattice.domain.has_gaps())
      if (auto load = integrate_products(lattice, *products))
        return std::move(*load);

    Vector load = Vector::zeros(grid.space());
    for_each_cell_row(lattice,
                      {field.with(lattice.domain.without_voids(field.formula))},
                      u, gauss_points, 4, [&](CellRow &cells, double *scratch) {
                        if (lattice.domain.contacts().empty())
                          return add_cell_row(grid, cells, 3, scratch, load);
                        for (const unsigned int end : {1, 2})
                          add_cell_row(grid, cells, end, scratch, load);
                      });
    grid.sum_shared(load.data());
    return load;
  }
} // namespace excmg::lattice
