#include <excmg/lattice/kernels/separable_kernel.h>
#include <excmg/lattice/kernels/sum_kernel.h>
#include <excmg/lattice/multigrid/coarsening.h>
#include <excmg/lattice/multigrid/float_cycle.h>
#include <excmg/lattice/multigrid/grid_operator.h>
#include <excmg/lattice/multigrid/tridiagonal.h>
#include <excmg/method/level/compact_matrix.h>

namespace excmg::lattice
{
  namespace
  {
    double squares_of(const Row &row, const double *values)
    {
      return vector_sum(row.begin, row.end,
                        [=](const long i) { return values[i] * values[i]; });
    }
  } // namespace

  GridOperator::GridOperator(GridMatrix matrix)
    : parts(std::move(matrix))
    , grid(parts.grid.get())
    , fixed(parts.fixed.get())
    , kernel(parts.kernel.get())
    , layout(grid->space())
  {
  }

  double GridOperator::apply(Vector &dst, const Vector &src) const
  {
    EXCMG_ASSERT(&dst != &src && src.space() == layout && dst.space() == layout,
                 "A product goes from one vector of its grid to another.");

    // The blocks' terms of src^T A src add up, with no regard to ownership.
    const double product = grid->sum_over_rows(
      Kernel::apply_scratch,
      [&](const Row &row, double *scratch) {
        double *out = dst.data() + row.offset;
        grid->prefetch_next(row, dst.data());
        kernel->apply(Product<double, double>{row, src.data(), out, row.begin,
                                              row.end, scratch});
        const double sum =
          vector_sum(row.begin, row.end,
                     [out, in = src.data() + row.offset](const long i) {
                       return in[i] * out[i];
                     });
        fixed->clear(row, dst.data());
        return sum;
      },
      Kernel::cost);
    grid->sum_shared(dst.data());
    return product;
  }

  /// combine(row, own, product) writes a row of dst while A src is still in
  /// cache. Terms without A carry the factor own, so shared rows add up right.
  template <typename Combine>
  void GridOperator::sweep(Vector        &dst,
                           const Vector  &b,
                           const Vector  &src,
                           const Combine &combine) const
  {
    EXCMG_ASSERT(&dst != &src && src.space() == layout &&
                   dst.space() == layout && b.space() == layout,
                 "A product goes from one vector of its grid to another.");
    grid->for_each_row(
      1 + Kernel::apply_scratch,
      [&](const Row &row, double *product) {
        grid->prefetch(b.data() + row.offset);
        kernel->apply(on_row(*grid, row, src.data(), product));
        if (&dst != &b)
          grid->prefetch_next(row, dst.data());
        combine(row, row.owned ? 1. : 0., product);
        fixed->clear(row, dst.data());
      },
      Kernel::cost);
    grid->sum_shared(dst.data());
  }

  void GridOperator::residual(Vector &r, const Vector &b, const Vector &x) const
  {
    sweep(
      r, b, x, [&](const Row &row, const double own, const double *product) {
        vector_loop(row.begin, row.end,
                    [=, r = r.data() + row.offset, b = b.data() + row.offset](
                      const long i) { r[i] = own * b[i] - product[i]; });
      });
  }

  void GridOperator::add_product(Vector &dst, const Vector &src) const
  {
    sweep(dst, dst, src,
          [&](const Row &row, const double own, const double *product) {
            vector_loop(row.begin, row.end,
                        [=, out = dst.data() + row.offset](const long i) {
                          out[i] = own * out[i] + product[i];
                        });
          });
  }

  double GridOperator::squares_on_cuts(const Vector &v) const
  {
    double sum = 0;
    for (const Row *row : grid->shared_rows())
      sum += row->owned ? squares_of(*row, v.data() + row->offset) : 0;
    return sum;
  }

  double
  GridOperator::residual_norm(Vector *r, const Vector &b, const Vector &x) const
  {
    EXCMG_ASSERT(r != &x && x.space() == layout && b.space() == layout &&
                   (r == nullptr || r->space() == layout),
                 "A product goes from one vector of its grid to another.");
    // Shared rows need a place in which they can be summed.
    Vector  for_cuts = r == nullptr && !grid->shared_rows().empty() ?
                         Vector::blank(layout) :
                         Vector();
    Vector &kept     = r != nullptr ? *r : for_cuts;
    double  squares  = grid->sums_over_rows<1>(
      1 + Kernel::apply_scratch,
      [&](const Row &row, double *product) {
        grid->prefetch(b.data() + row.offset);
        kernel->apply(on_row(*grid, row, x.data(), product));
        double *out = r != nullptr || row.shared ? &kept[row.offset] : product;
        vector_loop(row.begin, row.end,
                      [=, own = row.owned ? 1. : 0., in = b.data() + row.offset](
                      const long i) { out[i] = own * in[i] - product[i]; });
        fixed->clear_in_row(row, out);
        return row.shared ? 0 : squares_of(row, out);
      },
      Kernel::cost)[0];
    if (!kept.empty())
      {
        grid->sum_shared(kept.data());
        squares += squares_on_cuts(kept);
      }
    return std::sqrt(layout->communicator.sum(squares));
  }

  GridOperator::Advance GridOperator::advance(const double       length,
                                              const FloatVector &p,
                                              Vector            &x,
                                              Vector            &r) const
  {
    std::array<double, 3> sums = grid->sums_over_rows<3>(
      1 + Kernel::apply_scratch,
      [&](const Row &row, double *product) {
        kernel->apply(on_row(*grid, row, p.data(), product));
        fixed->clear_in_row(row, product);
        return vectorized(
          [=, own = row.owned ? 1. : 0., direction = p.data() + row.offset,
           solution = &x[row.offset], residual = &r[row.offset], &row] {
            double     rr  = 0;
            double     pp  = 0;
            double     pq  = 0;
            const long end = row.end;
#pragma omp simd reduction(+ : rr, pp, pq)
            for (long i = row.begin; i < end; ++i)
              {
                const double step = direction[i];
                const double left = own * residual[i] - length * product[i];
                solution[i] += length * step;
                residual[i] = left;
                rr += left * left;
                pp += step * step;
                pq += step * product[i];
              }
            return std::array{row.shared ? 0 : rr, own * pp, pq};
          });
      },
      Kernel::cost);
    grid->sum_shared(r.data());
    sums[0] += squares_on_cuts(r);
    layout->communicator.sum(sums.data(), sums.size());
    return {sums[0], sums[1], sums[2]};
  }

  void GridOperator::relax(Vector       &dst,
                           const Vector &b,
                           const Vector &x,
                           const double  weight) const
  {
    const Diagonal &inverse = inverse_bound();
    sweep(
      dst, b, x, [&](const Row &row, const double own, const double *product) {
        vector_loop(
          row.begin, row.end,
          [=, out = dst.data() + row.offset, b = b.data() + row.offset,
           x = x.data() + row.offset, d = inverse.row(row.slot)](const long i) {
            out[i] = own * x[i] + weight * d[i] * (own * b[i] - product[i]);
          });
      });
  }

  // x_i += defect_i / a_ii where i has that parity. A factor of 0 or 1 in the
  // place of a stride lets the loop vectorize.
  void GridOperator::relax_alternate_nodes(const Row    &row,
                                           const long    parity,
                                           const double *defect,
                                           Vector       &x) const
  {
    vector_loop(row.begin, row.end,
                [=, x = x.data() + row.offset,
                 d = diagonal->row(row.slot)](const long i) {
                  x[i] += static_cast<double>(
                            (static_cast<int>(i - parity) & 1) ^ 1) *
                          d[i] * defect[i];
                });
    fixed->clear(row, x.data());
  }

  void GridOperator::gauss_seidel(Vector       &x,
                                  const Vector &b,
                                  const bool    forward) const
  {
    // Nodes whose three indices have the same parities do not touch each other.
    // A row does both of its colours at once, unless it has to wait for a sum.
    // An extra node takes the colour of its place in the tail.
    inverse_diagonal();
    const std::array<long, 2> parities = {forward ? 0 : 1, forward ? 1 : 0};
    const auto defect = [&](const Row &row, double *out, double *scratch) {
      kernel->apply(Product<double, double>{row, x.data(), out, row.begin,
                                            row.end, scratch});
      vector_loop(row.begin, row.end,
                  [=, own = row.owned ? 1. : 0., b = b.data() + row.offset](
                    const long i) { out[i] = own * b[i] - out[i]; });
    };
    Vector sums =
      layout->communicator.size() > 1 ? Vector::blank(layout) : Vector();
    for (int turn = 0; turn < 4; ++turn)
      {
        const auto has_turn = [&](const Row &row) {
          return row.j % 2 + 2 * (row.k % 2) == (forward ? turn : 3 - turn);
        };
        grid->for_each_row(
          1 + Kernel::apply_scratch, [&](const Row &row, double *scratch) {
            for (const long parity : parities)
              if (has_turn(row) && !row.shared)
                {
                  defect(row, scratch, scratch + grid->stride());
                  relax_alternate_nodes(row, parity, scratch, x);
                }
          });
        for (const long parity : parities)
          if (!sums.empty())
            {
              grid->for_each_row(
                Kernel::apply_scratch, [&](const Row &row, double *scratch) {
                  if (row.shared && has_turn(row))
                    defect(row, &sums[row.offset], scratch);
                  else if (row.shared)
                    std::fill_n(&sums[row.offset], grid->width(), 0.);
                });
              grid->sum_shared(sums.data());
              for (const Row &row : grid->rows())
                if (row.shared && has_turn(row))
                  relax_alternate_nodes(row, parity, &sums[row.offset], x);
            }
      }
  }

  std::vector<double> GridOperator::fixed_rows(const Vector &u) const
  {
    const IndexRanges &ranges = fixed->all();
    const auto in_chunk = [&](const std::size_t first, const std::size_t last) {
      std::vector<double> values;
      LargeArray          out((1 + Kernel::apply_scratch) * grid->stride());
      for (std::size_t r = first; r < last; ++r)
        {
          const Row &row   = grid->row_of(ranges[r].begin);
          const auto begin = static_cast<long>(ranges[r].begin - row.offset);
          const auto end   = static_cast<long>(ranges[r].end - row.offset);
          kernel->apply(Product<double, double>{row, u.data(), out.data(),
                                                begin, end,
                                                out.data() + grid->stride()});
          values.insert(values.end(), out.data() + begin, out.data() + end);
        }
      return values;
    };
    // Even a range of one node costs a cache line of each of nine rows.
    constexpr std::size_t cost_of_range = 64;
    std::vector<double>   all;
    for (const std::vector<double> &values :
         Chunks(ranges.size(), cost_of_range).map(in_chunk))
      all.insert(all.end(), values.begin(), values.end());
    return all;
  }

  const Diagonal &GridOperator::inverse_diagonal() const
  {
    if (!diagonal)
      diagonal = matrix().inverse_of<Diagonal>(&Kernel::diagonal);
    return *diagonal;
  }

  const Diagonal &GridOperator::inverse_bound() const
  {
    if (!bound)
      bound = matrix().inverse_of<Diagonal>(&Kernel::bound);
    return *bound;
  }

  std::optional<Coarsening> GridOperator::coarsen() const
  {
    std::optional<CoarseGrid> next =
      is_small() ? std::nullopt : lattice::coarsen(matrix());
    if (!next)
      return std::nullopt;
    return Coarsening{std::make_unique<GridOperator>(std::move(next->matrix)),
                      std::move(next->transfer), next->lowest_smoothed};
  }

  std::unique_ptr<FloatMultigrid>
  GridOperator::float_multigrid(const bool singular) const
  {
    return make_float_cycle(*this, singular, 2);
  }

  std::vector<SparseMatrix::Term>
  GridOperator::terms(const Vector &numbers) const
  {
    std::vector<SparseMatrix::Term> all;
    LargeArray scratch(Kernel::stencil_scratch * grid->stride());
    for (const Row &row : grid->rows())
      kernel->for_each_coupling(
        row, scratch.data(),
        [&](const long i, const std::size_t entry, const double value) {
          const auto own   = static_cast<int>(numbers[row.offset + i]);
          const auto other = static_cast<int>(numbers[entry]);
          if (own > 0 && other > 0)
            all.push_back({own - 1, other - 1, value});
        });
    return all;
  }

  std::optional<Operator::Outline> GridOperator::outline() const
  {
    const Index n = {grid->nx(), grid->axis(1).n_nodes, grid->axis(2).n_nodes};
    Outline     result{n, {}};
    for (const Row &row : grid->rows())
      {
        const bool is_outer = row.j == 0 || row.j == n[1] - 1 ||
                              (n[2] > 1 && row.k % (n[2] - 1) == 0);
        for (long i = 0; i < n[0]; i += is_outer ? 1 : std::max(n[0] - 1, 1L))
          result.nodes.push_back({row.offset + i, {i, row.j, row.k}});
      }
    return result;
  }

  Preconditioner GridOperator::factorization(const bool singular) const
  {
    return grid->is_one_row() ? factorize_row(*this, *grid, singular) :
                                CompactMatrix(*this).factorization(singular);
  }

  Preconditioner GridOperator::algebraic_multigrid(const bool singular) const
  {
    return CompactMatrix(*this).algebraic_multigrid(singular);
  }

  bool GridOperator::is_small() const
  {
    unsigned int dim = 0;
    for (const Extent &extent : grid->block().axes)
      dim += extent.n_nodes > 2 ? 1 : 0;
    return grid->is_one_row() ||
           layout->n_nodes <= most_factorized_nodes(std::max(dim, 1U));
  }

  Operator::MultigridCost GridOperator::multigrid_cost() const
  {
    // A separable multigrid stores nothing. Any other forms Galerkin products,
    // and reads their stencils in each cycle.
    constexpr MultigridCost separable     = {false, 2, 3, 0.3};
    constexpr MultigridCost with_stencils = {false, 10, 5, 0.4};
    return dynamic_cast<const SeparableKernel *>(kernel) != nullptr ?
             separable :
             with_stencils;
  }

  bool GridOperator::is_costly_to_make() const
  {
    return kernel->is_assembled();
  }

  std::unique_ptr<Operator> GridOperator::plus(const double    factor,
                                               const Operator &other) const
  {
    const auto &more = dynamic_cast<const GridOperator &>(other);
    EXCMG_ASSERT(more.grid == grid && more.fixed == fixed,
                 "Both have one grid and the same fixed nodes.");
    return std::make_unique<GridOperator>(
      GridMatrix{parts.grid, parts.fixed,
                 std::make_shared<SumKernel>(*grid, parts.kernel, factor,
                                             more.parts.kernel)});
  }
} // namespace excmg::lattice
