#include <excmg/lattice/multigrid/axis_transfer.h>
#include <excmg/lattice/multigrid/coarsening_plan.h>
#include <excmg/lattice/multigrid/pulls.h>

#include <utility>

namespace excmg::lattice
{
  namespace
  {
    /// Splits a total of 0 or 1 into two floats whose sum is exact.
    void
    split(const float total, const double share_of_low, float &low, float &high)
    {
      high = total - total * static_cast<float>(share_of_low);
      low  = total - high;
    }
  } // namespace

  AxisTransfer::AxisTransfer(std::shared_ptr<const Grid>      fine,
                             std::shared_ptr<const RowRanges> fine_fixed,
                             KeptPlanes                       kept_planes)
    : planes(std::move(kept_planes))
    , axis(planes.axis)
    , fine_grid(std::move(fine))
    , coarse_below(fine_grid->axis(axis).n_nodes)
    , halves(2 * planes.nodes.size() == coarse_below.size() + 1)
    , fixed_on_fine(std::move(fine_fixed))
  {
    const std::vector<std::int64_t> &kept = planes.nodes;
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
    const std::vector<std::int64_t> &kept  = planes.nodes;
    Block                            block = fine_grid->block();
    block.axes[axis]                       = coarsened(block.axes[axis], kept);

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

  void AxisTransfer::set_linear_weights()
  {
    // Rows of one plane are alike, and class 0 is for those that are kept.
    const std::int64_t         first   = fine_grid->axis(axis).first;
    std::vector<std::uint32_t> classes = {0};
    for (const Row &row : fine_grid->rows())
      classes.push_back(!changes(row) ? 0 :
                        axis == 0     ? 1 :
                                    1 + below(row.index(axis)) - below(first));
    sides = {RowTable<float>(fine_grid->space(), classes),
             RowTable<float>(fine_grid->space(), classes)};

    std::vector<bool> done(planes.nodes.size() + 2);
    for (const Row &row : fine_grid->rows())
      if (changes(row) && !done[classes[row.slot]])
        {
          done[classes[row.slot]] = true;
          float     *low          = sides[0]->row(row.slot);
          float     *high         = sides[1]->row(row.slot);
          const auto weight       = [&](const std::int64_t node) {
            return planes.weight_of_below(fine_grid->axis(axis), node);
          };
          const double across = axis > 0 ? weight(row.index(axis)) : 0;
          for (long i = 0; i < fine_grid->nx(); ++i)
            if (axis > 0 || !is_kept(i))
              split(1, axis > 0 ? across : weight(i), low[i], high[i]);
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

  std::vector<std::uint32_t> AxisTransfer::changing_rows() const
  {
    std::vector<std::uint32_t> classes = {0};
    std::uint32_t              n       = 0;
    for (const Row &row : fine_grid->rows())
      classes.push_back(changes(row) ? ++n : 0);
    return classes;
  }

  void AxisTransfer::adapt_to(const Kernel                     &kernel,
                              const std::optional<unsigned int> line_axis)
  {
    const Grid                      &grid    = *fine_grid;
    const std::vector<std::uint32_t> classes = changing_rows();
    const RowTable<float>            linear_low =
      std::exchange(*sides[0], RowTable<float>(grid.space(), classes));
    const RowTable<float> linear_high =
      std::exchange(*sides[1], RowTable<float>(grid.space(), classes));
    Pulls(grid, kernel, axis, classes, line_axis)
      .balance(linear_low, [&](const Row &row, const float *departure) {
        vector_loop(0L, grid.nx(),
                    [departure, low = sides[0]->row(row.slot),
                     high     = sides[1]->row(row.slot),
                     was_low  = linear_low.row(row.slot),
                     was_high = linear_high.row(row.slot)](const long i) {
                      split(was_low[i] + was_high[i],
                            std::clamp(was_low[i] + departure[i], 0.F, 1.F),
                            low[i], high[i]);
                    });
      });
    grid.for_each_row(0, [&](const Row &row, double *) {
      if (changes(row))
        for_fixed_beside_free(row, [&](const long i, const unsigned int side) {
          sides[side]->row(row.slot)[i] = 0;
        });
    });
  }

  // out(c) = high(p - 1) in(p - 1) + in(p) + low(p + 1) in(p + 1), where p is
  // the fine plane of c.
  template <typename Number>
  void AxisTransfer::restrict_row(const Row    &row,
                                  Number       *out,
                                  const Number *fine) const
  {
    const std::vector<std::int64_t> &kept = planes.nodes;
    const long                       n    = coarse->nx();
    if (axis == 0)
      {
        const Row *same = fine_row(row, 0);
        if (same == nullptr)
          return std::fill(out, out + n, Number(0));
        const auto sum = [in   = fine + same->offset,
                          low  = weights(0, same->slot),
                          high = weights(1, same->slot)](const long i) {
          return high[i - 1] * in[i - 1] + in[i] + low[i + 1] * in[i + 1];
        };
        if (halves)
          return vector_loop(0L, n, [=](const long c) { out[c] = sum(2 * c); });
        return vector_loop(0L, n, [=, nodes = kept.data()](const long c) {
          out[c] = sum(nodes[c]);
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

  template <typename Number>
  void AxisTransfer::restrict(Number *coarse_vector, const Number *fine) const
  {
    coarse->for_each_row(0, [&](const Row &row, double *) {
      restrict_row(row, coarse_vector + row.offset, fine);
      fixed_on_coarse->clear(row, coarse_vector);
    });
    coarse->sum_shared(coarse_vector, axis);
  }

  // out(p) = in(c) on a plane that is kept, and else low(p) in(c) + high(p)
  // in(c + 1), where c is the coarse plane at or below p.
  template <typename Number>
  void AxisTransfer::prolong(Number       *fine,
                             const Number *coarse_vector,
                             const bool    keep) const
  {
    fine_grid->for_each_row(0, [&](const Row &row, double *) {
      const std::int64_t plane = axis == 0 ? 0 : below(row.index(axis));
      const auto         from  = [&](const std::int64_t p) {
        return coarse_vector +
               coarse->offset(axis == 1 ? p : row.j, axis == 2 ? p : row.k);
      };
      Number *out = &fine[row.offset];
      // Slot 0 holds zeros.
      const Number *old  = keep ? out : fine;
      const Number *in   = from(plane);
      const float  *low  = weights(0, row.slot);
      const float  *high = weights(1, row.slot);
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
        vector_loop(0L, fine_grid->nx(),
                    [=, under = coarse_below.data(),
                     nodes = planes.nodes.data()](const long i) {
                      out[i] = old[i] +
                               (low[i] + (nodes[under[i]] == i ? 1.F : 0.F)) *
                                 in[under[i]] +
                               high[i] * in[under[i] + 1];
                    });
      fine_grid->dead.clear(row, fine);
    });
  }

  template void AxisTransfer::restrict(double *, const double *) const;
  template void AxisTransfer::restrict(float *, const float *) const;
  template void AxisTransfer::prolong(double *, const double *, bool) const;
  template void AxisTransfer::prolong(float *, const float *, bool) const;
} // namespace excmg::lattice
