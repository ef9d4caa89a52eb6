#include <excmg/lattice/assembly/make_kernel.h>
#include <excmg/lattice/multigrid/float_cycle.h>
#include <excmg/lattice/twinned_operator.h>

namespace excmg::lattice
{
  namespace
  {
    /// Classes of up to 4 by 4 rows between equal cells. Smooth coefficients
    /// change by less than a factor of 2 over them.
    std::vector<std::uint32_t> nearby_rows(const Grid &grid)
    {
      constexpr std::int64_t                    span = 4;
      std::array<std::vector<std::uint32_t>, 3> kinds;
      for (const unsigned int d : {1, 2})
        {
          const Extent              &extent = grid.axis(d);
          const std::vector<double> &h      = extent.widths;
          std::uint32_t              kind   = 0;
          for (std::int64_t node = extent.first; node <= extent.last; ++node)
            {
              const bool is_like_last =
                node % span != 0 && node > 1 && node + 1 < extent.n_nodes &&
                h[node] == h[node - 1] && h[node] == h[node - 2];
              kind += is_like_last ? 0 : 1;
              kinds[d].push_back(kind);
            }
        }
      return classes_of_rows(grid, kinds);
    }
  } // namespace

  TwinnedOperator::TwinnedOperator(
    const Lattice                          &lattice,
    const std::shared_ptr<const RowRanges> &fixed,
    const Equation                         &equation)
    : GridOperator({lattice.shared_grid(), fixed, make_twin(lattice, equation)})
    , cheap(matrix())
    , cells(lattice, equation)
    , rough_inverse_diagonal(matrix().inverse_of<Diagonal>(
        &Kernel::diagonal, 1, nearby_rows(lattice.grid())))
    , rough_inverse_bound(matrix().inverse_of<Diagonal>(
        &Kernel::bound, 1, nearby_rows(lattice.grid())))
  {
    if (std::unique_ptr<Kernel> kernel = make_faces_alone(lattice, equation))
      faces.emplace(
        GridMatrix{lattice.shared_grid(), fixed, std::move(kernel)});
  }

  template <typename Number>
  double TwinnedOperator::add(Vector       &dst,
                              const Number *src,
                              const double  factor) const
  {
    const Grid &grid = *matrix().grid;
    // The copies of a shared row are summed below, so only one may keep its
    // values.
    std::fill(dst.data() + space()->n_owned, dst.data() + dst.size(), 0.);
    double energy = cells.add(dst.data(), src, factor);
    if (faces)
      energy += grid.sums_over_rows<1>(
        1 + Kernel::apply_scratch,
        [&](const Row &row, double *product) {
          faces->matrix().kernel->apply(on_row(grid, row, src, product));
          return vector_sum(
            row.begin, row.end,
            [=, out = &dst[row.offset], in = src + row.offset](const long i) {
              out[i] += factor * product[i];
              return in[i] * product[i];
            });
        },
        Kernel::cost)[0];
    grid.sum_shared(dst.data());
    fill(dst, fixed_nodes(), 0);
    return space()->communicator.sum(energy);
  }

  double TwinnedOperator::apply(Vector &dst, const Vector &src) const
  {
    assert_same_space(dst, src);
    dst.assign([](long) { return 0.; });
    return add(dst, src.data(), 1);
  }

  void
  TwinnedOperator::residual(Vector &r, const Vector &b, const Vector &x) const
  {
    assert_same_space(r, x);
    if (&r != &b)
      r.assign([from = b.data()](const long i) { return from[i]; });
    add(r, x.data(), -1);
  }

  void TwinnedOperator::add_product(Vector &dst, const Vector &src) const
  {
    assert_same_space(dst, src);
    add(dst, src.data(), 1);
  }

  GridOperator::Advance TwinnedOperator::advance(const double       length,
                                                 const FloatVector &p,
                                                 Vector            &x,
                                                 Vector            &r) const
  {
    const double energy = add(r, p.data(), -length);
    const double squares =
      matrix().grid->sum_over_rows(0, [&](const Row &row, double *) {
        return (row.owned ? 1 : 0) *
               vector_sum(row.begin, row.end,
                          [length, out = &x[row.offset],
                           in = p.data() + row.offset](const long i) {
                            const double step = in[i];
                            out[i] += length * step;
                            return step * step;
                          });
      });
    return {dot(r, r), squares, energy};
  }

  // Each step of CG costs a product, so more smoothing pays.
  std::unique_ptr<FloatMultigrid>
  TwinnedOperator::float_multigrid(const bool singular) const
  {
    return make_float_cycle(*this, singular, 3);
  }

  std::vector<double> TwinnedOperator::fixed_rows(const Vector &u) const
  {
    std::vector<double> values =
      faces ? faces->fixed_rows(u) :
              std::vector<double>(starts_of(fixed_nodes()).back());
    cells.add_at(*matrix().fixed, u, values);
    return values;
  }
} // namespace excmg::lattice
