#include <excmg/lattice/kernels/sum_kernel.h>

namespace excmg::lattice
{
  SumKernel::SumKernel(const Grid                   &grid,
                       std::shared_ptr<const Kernel> a,
                       const double                  weight,
                       std::shared_ptr<const Kernel> m)
    : Kernel(grid)
    , a(std::move(a))
    , weight(weight)
    , m(std::move(m))
  {
    EXCMG_ASSERT(weight >= 0, "The sum of both bounds is one of the sum.");
  }

  void SumKernel::apply(const AnyProduct &product) const
  {
    a->apply(product);
    std::visit(
      [this](const auto &task) {
        auto second = task;
        second.out  = task.scratch;
        second.scratch += grid.stride();
        second.factor *= weight;
        m->apply(second);
        vector_loop(task.begin, task.end,
                    [out = task.out, more = second.out](const long i) {
                      out[i] += more[i];
                    });
      },
      product);
  }

  void SumKernel::round() const
  {
    a->round();
    m->round();
  }

  Stencil SumKernel::stencil(const Row &row, double *scratch) const
  {
    const Stencil first = a->stencil(row, scratch);
    const Stencil second =
      m->stencil(row, scratch + stencil_scratch / 2 * grid.stride());
    Stencil sum{};
    // Backwards, since the first row of scratch may hold the centre.
    for (std::size_t n = sum.size(); n-- > 0;)
      {
        double *out = scratch + n * grid.stride();
        vector_loop(0L, grid.nx(),
                    [out, of_a = first[n], of_m = second[n], factor = weight](
                      const long i) { out[i] = of_a[i] + factor * of_m[i]; });
        std::fill(out + grid.nx(), out + grid.stride(), 0.);
        sum[n] = out;
      }
    return sum;
  }

  void SumKernel::for_each_coupling(const Row             &row,
                                    double                *scratch,
                                    const CouplingVisitor &visit) const
  {
    a->for_each_coupling(row, scratch, visit);
    m->for_each_coupling(
      row, scratch,
      [&](const long i, const std::size_t entry, const double value) {
        visit(i, entry, weight * value);
      });
  }

  void SumKernel::sum_rows(const RowOf row_of,
                           const Row  &row,
                           double     *out,
                           double     *scratch) const
  {
    (*a.*row_of)(row, out, scratch);
    std::fill_n(scratch, grid.stride(), 0.);
    (*m.*row_of)(row, scratch, scratch + grid.stride());
    vector_loop(0L, grid.width(), [=, factor = weight](const long i) {
      out[i] += factor * scratch[i];
    });
  }

  void SumKernel::diagonal(const Row &row, double *out, double *scratch) const
  {
    sum_rows(&Kernel::diagonal, row, out, scratch);
  }

  void SumKernel::bound(const Row &row, double *out, double *scratch) const
  {
    sum_rows(&Kernel::bound, row, out, scratch);
  }
} // namespace excmg::lattice
