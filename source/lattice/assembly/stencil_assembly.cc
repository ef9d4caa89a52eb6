#include <excmg/lattice/assembly/stencil_assembly.h>
#include <excmg/lattice/kernels/stencil_kernel.h>

namespace excmg::lattice
{
  namespace
  {
    /// The integral of a field times the derivatives of the test and the trial
    /// function along two axes. Axis 3 stands for no derivative.
    struct Term
    {
      unsigned int field;
      unsigned int test;
      unsigned int trial;
    };

    constexpr unsigned int no_derivative = 3;

    /// For each line, the couplings to the nodes at -1, 0 and +1 along x.
    constexpr std::size_t rows_per_term = 12;

    std::vector<Term> terms_of(const Equation &equation)
    {
      std::vector<Term> terms;
      for (unsigned int a = 0; a < 3; ++a)
        for (unsigned int b = 0; b < 3; ++b)
          if (!equation.diffusion[tensor_entry(a, b)].formula.is(0))
            terms.push_back({tensor_entry(a, b), a, b});
      if (!equation.reaction.formula.is(0))
        terms.push_back(
          {Equation::reaction_coefficient, no_derivative, no_derivative});
      return terms;
    }

    /// a_ij is the sum of f(x_q) D phi_i(x_q) D phi_j(x_q) volume / 2^dim over
    /// the Gauss points, and each shape function is a product of 1D ones. So
    /// that sum is taken axis by axis. This takes the two points along x, into
    /// three rows.
    void contract_along(const Grid &grid,
                        CellRow    &cells,
                        const Term &term,
                        double     *below)
    {
      // w[p][q][point] for the test function of node p and the trial one of q.
      std::array<std::array<std::array<double, 2>, 2>, 2> w{};
      for (unsigned int n = 0; n < 8; ++n)
        {
          const auto factor = [&](const unsigned int node,
                                  const unsigned int axis) {
            return axis == 0 ? 2. * node - 1 :
                   node == 1 ? gauss_points[n / 4] :
                               1 - gauss_points[n / 4];
          };
          w[n % 2][n / 2 % 2][n / 4] =
            factor(n % 2, term.test) * factor(n / 2 % 2, term.trial) / 2;
        }

      const int n_derivatives =
        (term.test == 0 ? 1 : 0) + (term.trial == 0 ? 1 : 0);
      double       *own      = below + grid.stride();
      double       *above    = own + grid.stride();
      const double *f0       = cells.values(term.field, 0);
      const double *f1       = cells.values(term.field, 1);
      const double *h        = grid.axis(0).widths.data();
      const auto    integral = [=](const long                   cell,
                                const std::array<double, 2> &weights) {
        const double sum = weights[0] * f0[cell] + weights[1] * f1[cell];
        return n_derivatives == 0 ? sum * h[cell] :
                  n_derivatives == 1 ? sum :
                                       sum / h[cell];
      };
      own[cells.n_cells] = 0;
      vector_loop(0L, cells.n_cells, [=](const long i) {
        own[i]   = integral(i, w[0][0]);
        above[i] = integral(i, w[0][1]);
      });
      vector_loop(0L, cells.n_cells, [=](const long i) {
        own[i + 1] += integral(i, w[1][1]);
        below[i + 1] = integral(i, w[1][0]);
      });
    }

    /// Sums a term's rows over the lines, into the couplings between two edges.
    void contract_across(const Lattice     &lattice,
                         const CellRow     &cells,
                         const Term        &term,
                         const double      *rows,
                         const unsigned int test,
                         const unsigned int trial,
                         StencilKernel     &kernel)
    {
      const auto factor = [&](const unsigned int edge, const unsigned int axis,
                              const unsigned int line) {
        double value = 1;
        for (const unsigned int d : {1, 2})
          value *= d == axis ?
                     (2. * (edge >> (d - 1) & 1U) - 1) / cells.width(d) :
                     cells.shape(d, edge, line);
        return value;
      };
      std::array<double, 4> w{};
      for (unsigned int line = 0; line < cells.n_lines; ++line)
        w[line] = factor(test, term.test, line) *
                  factor(trial, term.trial, line) * cells.width(1) *
                  cells.width(2) / cells.n_lines;

      const std::size_t stride = lattice.grid().stride();
      for (const int dx : {-1, 0, 1})
        {
          const int n = neighbor(
            dx, static_cast<int>(trial & 1U) - static_cast<int>(test & 1U),
            static_cast<int>(trial >> 1U) - static_cast<int>(test >> 1U));
          const auto add = [&](const int target) {
            vector_loop(0L, lattice.grid().nx(),
                        [=, out = kernel.entries(cells.offset(test), target),
                         in = rows + (dx + 1) * stride](const long i) {
                          out[i] += w[0] * in[i] + w[1] * in[i + 3 * stride] +
                                    w[2] * in[i + 6 * stride] +
                                    w[3] * in[i + 9 * stride];
                        });
          };
          if (n > center)
            add(n);
          // The centre holds the row's sum, to which diffusion adds nothing.
          if (term.trial == no_derivative)
            add(center);
        }
    }
  } // namespace

  std::unique_ptr<Kernel> assemble_stencil(const Lattice  &lattice,
                                           const Equation &equation,
                                           const Vector   *u)
  {
    const Grid             &grid  = lattice.grid();
    const std::vector<Term> terms = terms_of(equation);
    auto kernel                   = std::make_unique<StencilKernel>(grid, true);
    for_each_cell_row(
      lattice, equation.coefficients(), u, gauss_points,
      terms.size() * rows_per_term, [&](CellRow &cells, double *scratch) {
        const auto rows_of = [&](const std::size_t t) {
          return scratch + t * rows_per_term * grid.stride();
        };
        for (unsigned int line = 0; line < cells.n_lines; ++line)
          {
            cells.sample(line);
            cells.check();
            for (std::size_t t = 0; t < terms.size(); ++t)
              contract_along(grid, cells, terms[t],
                             rows_of(t) + 3 * grid.stride() * line);
          }
        for (unsigned int test = 0; test < cells.n_lines; ++test)
          for (std::size_t t = 0; t < terms.size(); ++t)
            for (unsigned int trial = terms[t].trial == no_derivative ? 0 :
                                                                        test;
                 trial < cells.n_lines; ++trial)
              contract_across(lattice, cells, terms[t], rows_of(t), test, trial,
                              *kernel);
      });
    return kernel;
  }
} // namespace excmg::lattice
