#include <excmg/lattice/multigrid/axis_transfer.h>
#include <excmg/lattice/multigrid/coarsening_plan.h>

namespace excmg::lattice
{
  AxisTransfer::AxisTransfer(std::shared_ptr<const Grid>      fine,
                             std::shared_ptr<const RowRanges> fine_fixed,
                             const unsigned int               axis,
                             std::vector<std::int64_t>        kept_planes)
    : axis(axis)
    , fine_grid(std::move(fine))
    , kept(std::move(kept_planes))
    , coarse_below(fine_grid->axis(axis).n_nodes)
    , halves(2 * kept.size() == coarse_below.size() + 1)
    , fixed_on_fine(std::move(fine_fixed))
  {
    EXCMG_ASSERT(
      kept.front() == 0 &&
        std::adjacent_find(kept.begin(), kept.end(),
                           [](const std::int64_t a, const std::int64_t b) {
                             return b != a + 1 && b != a + 2;
                           }) == kept.end(),
      "The first plane stays, and no two planes in a row go.");
    for (std::size_t c = 0; c < kept.size(); ++c)
      std::fill_n(&coarse_below[kept[c]],
                  std::min<std::size_t>(2, coarse_below.size() - kept[c]), c);
    build_coarse_grid();
    set_linear_weights();
  }

  const Row *AxisTransfer::fine_row(const Row         &row,
                                    const std::int64_t plane) const
  {
    return fine_grid->find(axis == 1 ? plane : row.j,
                           axis == 2 ? plane : row.k);
  }

  void AxisTransfer::build_coarse_grid()
  {
    Block block      = fine_grid->block();
    block.axes[axis] = coarsened(block.axes[axis], kept);

    // A coarse row exists if a fine one takes from it. Blocks must agree on the
    // rows that they share, and see only their own side, so those all exist.
    const auto grid = std::make_shared<Grid>(
      block, [&](const std::int64_t j, const std::int64_t k) {
        const Row          row{j, k, 0, 0, false, false, 0, 0};
        const std::int64_t plane = axis == 0 ? 0 : kept[row.index(axis)];
        bool               found = fine_row(row, plane) != nullptr;
        for (const unsigned int side : {0, 1})
          {
            const std::int64_t next = side == 0 ? plane - 1 : plane + 1;
            found =
              found || block.axes[1].is_cut(j, side) ||
              block.axes[2].is_cut(k, side) ||
              (axis > 0 && !is_kept(next) && fine_row(row, next) != nullptr);
          }
        return found;
      });

    const auto fixed = std::make_shared<RowRanges>();
    for (const Row &row : grid->rows())
      if (const Row *same =
            fine_row(row, axis == 0 ? 0 : kept[row.index(axis)]))
        for (const IndexRange &range : fixed_on_fine->of(*same))
          {
            const auto begin =
              static_cast<std::int64_t>(range.begin - same->offset);
            const auto end =
              static_cast<std::int64_t>(range.end - same->offset);
            fixed->add(
              row, axis > 0 ? begin : below(begin) + (is_kept(begin) ? 0 : 1),
              axis > 0 ? end : below(end - 1) + 1);
          }
    coarse          = grid;
    fixed_on_coarse = fixed;
  }

  double AxisTransfer::linear_weight(const std::int64_t node) const
  {
    const Extent &extent = fine_grid->axis(axis);
    return node + 1 == extent.n_nodes ?
             1 :
             extent.widths[node] /
               (extent.widths[node - 1] + extent.widths[node]);
  }

  void AxisTransfer::set_linear_weights()
  {
    // Rows of one plane are alike, and class 0 is for those that are kept.
    const std::int64_t         first   = fine_grid->axis(axis).first;
    std::vector<std::uint32_t> classes = {0};
    for (const Row &row : fine_grid->rows())
      classes.push_back(!changes(row) ? 0 :
                        axis == 0     ? 1 :
                                    1 + below(row.index(axis)) - below(first));
    sides = {Diagonal(fine_grid->space(), classes),
             Diagonal(fine_grid->space(), classes)};

    std::vector<bool> done(kept.size() + 2);
    for (const Row &row : fine_grid->rows())
      if (changes(row) && !done[classes[row.slot]])
        {
          done[classes[row.slot]] = true;
          for (long i = 0; i < fine_grid->nx(); ++i)
            if (const std::int64_t node = axis == 0 ? i : row.index(axis);
                !is_kept(node))
              {
                sides[0]->row(row.slot)[i] = linear_weight(node);
                sides[1]->row(row.slot)[i] = 1 - linear_weight(node);
              }
        }
  }

  void AxisTransfer::for_fixed_beside_free(
    const Row &row, const std::function<void(long, unsigned int)> &visit) const
  {
    for (const IndexRange &range : fixed_on_fine->of(row))
      for (const unsigned int side : {0, 1})
        {
          const long step = side == 0 ? -1 : 1;
          const Row *other =
            axis == 0 ? &row : fine_row(row, row.index(axis) + step);
          const auto        fixed = other != nullptr ?
                                      fixed_on_fine->of(*other) :
                                      RowRanges::OfRow{nullptr, nullptr};
          const IndexRange *next  = fixed.begin();
          for (auto i = static_cast<long>(range.begin - row.offset);
               i < static_cast<long>(range.end - row.offset); ++i)
            {
              const std::size_t entry = (other != nullptr ? other->offset : 0) +
                                        i + (axis == 0 ? step : 0);
              while (next != fixed.end() && next->end <= entry)
                ++next;
              if ((next == fixed.end() || next->begin > entry) &&
                  weights(side, row.slot)[i] != 0)
                visit(i, side);
            }
        }
  }

  bool AxisTransfer::respects_fixed_nodes() const
  {
    return fine_grid->sum_over_rows(0, [&](const Row &row, double *) {
      double n_faults = 0;
      if (changes(row))
        for_fixed_beside_free(row, [&](long, unsigned int) { ++n_faults; });
      return n_faults;
    }) == 0;
  }

  // The weight of a side is its pull, -sum(a_ij) over that plane, over the
  // pulls of both sides.
  void AxisTransfer::adapt_to(const Kernel &kernel)
  {
    const Grid                &grid    = *fine_grid;
    std::vector<std::uint32_t> classes = {0};
    std::uint32_t              n       = 0;
    for (const Row &row : grid.rows())
      classes.push_back(changes(row) ? ++n : 0);
    std::array<Diagonal, 2> pulls = {Diagonal(grid.space(), classes),
                                     Diagonal(grid.space(), classes)};

    grid.for_each_row(
      Kernel::stencil_scratch, [&](const Row &row, double *scratch) {
        if (!changes(row))
          return;
        const Stencil a = kernel.stencil(row, scratch);
        for (int m = 0; m < 27; ++m)
          if (step_to(m, axis) != 0)
            vector_loop(
              0L, grid.nx(),
              [pull    = pulls[step_to(m, axis) > 0 ? 1 : 0].row(row.slot),
               entries = a[m]](const long i) { pull[i] -= entries[i]; });
      });
    for (Diagonal &pull : pulls)
      grid.sum_shared([&](const Row &row) { return pull.row(row.slot); });

    grid.for_each_row(0, [&](const Row &row, double *) {
      if (!changes(row))
        return;
      vector_loop(0L, grid.nx(),
                  [low = pulls[0].row(row.slot), high = pulls[1].row(row.slot),
                   linear_low  = weights(0, row.slot),
                   linear_high = weights(1, row.slot)](const long i) {
                    const double down   = low[i] > 0 ? low[i] : 0;
                    const double up     = high[i] > 0 ? high[i] : 0;
                    const double total  = linear_low[i] + linear_high[i];
                    const double linear = linear_low[i];
                    low[i] =
                      down + up > 0 ? total * down / (down + up) : linear;
                    high[i] = total - low[i];
                  });
    });
    sides = {std::move(pulls[0]), std::move(pulls[1])};
    grid.for_each_row(0, [&](const Row &row, double *) {
      if (changes(row))
        for_fixed_beside_free(row, [&](const long i, const unsigned int side) {
          sides[side]->row(row.slot)[i] = 0;
        });
    });
  }

  // out(c) = high(p - 1) in(p - 1) + in(p) + low(p + 1) in(p + 1), where p is
  // the fine plane of c.
  void AxisTransfer::restrict_row(const Row    &row,
                                  double       *out,
                                  const double *fine) const
  {
    const long n = coarse->nx();
    if (axis == 0)
      {
        const Row *same = fine_row(row, 0);
        if (same == nullptr)
          return std::fill(out, out + n, 0.);
        const auto sum = [in   = fine + same->offset,
                          low  = weights(0, same->slot),
                          high = weights(1, same->slot)](const long i) {
          return high[i - 1] * in[i - 1] + in[i] + low[i + 1] * in[i + 1];
        };
        if (halves)
          return vector_loop(0L, n, [=](const long c) { out[c] = sum(2 * c); });
        return vector_loop(0L, n, [=, planes = kept.data()](const long c) {
          out[c] = sum(planes[c]);
        });
      }

    // A row that is not there reads as slot 0, whose values and weights are
    // zero.
    const std::int64_t plane = kept[row.index(axis)];
    const auto         slot  = [&](const std::int64_t p) {
      const Row *other = fine_row(row, p);
      return other != nullptr ? other->slot : 0;
    };
    const std::size_t stride = fine_grid->stride();
    const std::size_t own =
      coarse->axis(axis).is_cut(row.index(axis), 0) ? 0 : slot(plane);
    vector_loop(0L, n,
                [=, in = fine + own * stride,
                 under = fine + slot(plane - 1) * stride,
                 over  = fine + slot(plane + 1) * stride,
                 high  = weights(1, slot(plane - 1)),
                 low   = weights(0, slot(plane + 1))](const long i) {
                  out[i] = high[i] * under[i] + in[i] + low[i] * over[i];
                });
  }

  void AxisTransfer::restrict(Vector &coarse_vector, const Vector &fine) const
  {
    coarse->for_each_row(0, [&](const Row &row, double *) {
      restrict_row(row, &coarse_vector[row.offset], fine.data());
      fixed_on_coarse->clear(row, coarse_vector.data());
    });
    coarse->sum_shared(coarse_vector.data(), axis);
  }

  // out(p) = in(c) on a plane that is kept, and else low(p) in(c) + high(p)
  // in(c + 1), where c is the coarse plane at or below p.
  void AxisTransfer::prolong(Vector       &fine,
                             const Vector &coarse_vector,
                             const bool    keep) const
  {
    fine_grid->for_each_row(1, [&](const Row &row, double *zeros) {
      const std::int64_t plane = axis == 0 ? 0 : below(row.index(axis));
      const auto         from  = [&](const std::int64_t p) {
        return coarse_vector.data() +
               coarse->offset(axis == 1 ? p : row.j, axis == 2 ? p : row.k);
      };
      double       *out  = &fine[row.offset];
      const double *old  = keep ? out : zeros;
      const double *in   = from(plane);
      const double *low  = weights(0, row.slot);
      const double *high = weights(1, row.slot);
      if (axis > 0 && !changes(row))
        vector_loop(0L, fine_grid->nx(),
                    [=](const long i) { out[i] = old[i] + in[i]; });
      else if (axis > 0)
        vector_loop(0L, fine_grid->nx(),
                    [=, over = from(plane + 1)](const long i) {
                      out[i] = old[i] + low[i] * in[i] + high[i] * over[i];
                    });
      else if (halves)
        vector_loop(0L, coarse->nx(), [=](const long c) {
          out[2 * c]     = old[2 * c] + in[c];
          out[2 * c + 1] = old[2 * c + 1] + low[2 * c + 1] * in[c] +
                           high[2 * c + 1] * in[c + 1];
        });
      else
        vector_loop(
          0L, fine_grid->nx(),
          [=, under = coarse_below.data(), planes = kept.data()](const long i) {
            out[i] =
              old[i] +
              (low[i] + (planes[under[i]] == i ? 1. : 0.)) * in[under[i]] +
              high[i] * in[under[i] + 1];
          });
      fine_grid->dead.clear(row, fine.data());
    });
  }
} // namespace excmg::lattice
