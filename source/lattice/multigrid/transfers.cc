#include <excmg/lattice/grid/interpolation.h>
#include <excmg/lattice/multigrid/transfers.h>

namespace excmg::lattice
{
  namespace
  {
    template <typename Number>
    using VectorOf =
      std::conditional_t<std::is_same_v<Number, float>, FloatVector, Vector>;

    class AxisTransfers : public GridTransfer
    {
    public:
      explicit AxisTransfers(std::deque<AxisTransfer> steps)
        : steps(std::move(steps))
      {
      }

      void restrict(Vector &coarse, Vector &fine) const override
      {
        go_down(coarse.data(), fine.data());
      }
      void prolong(Vector &fine, const Vector &coarse) const override
      {
        go_up(fine.data(), coarse.data());
      }

      void restrict_floats(Wavefront   &wave,
                           FloatVector &coarse,
                           FloatVector &fine) const override
      {
        wave.run();
        go_down(coarse.data(), fine.data());
      }
      void prolong_floats(Wavefront         &wave,
                          FloatVector       &fine,
                          const FloatVector &coarse) const override
      {
        wave.run();
        go_up(fine.data(), coarse.data());
      }

    private:
      template <typename Number>
      void go_down(Number *coarse, const Number *fine) const
      {
        VectorOf<Number> between;
        for (std::size_t s = 0; s + 1 < steps.size(); ++s)
          {
            auto next =
              VectorOf<Number>::blank(steps[s].coarse_grid()->space());
            steps[s].restrict(next.data(), s == 0 ? fine : between.data());
            between = std::move(next);
          }
        steps.back().restrict(coarse, between.empty() ? fine : between.data());
      }

      template <typename Number>
      void go_up(Number *fine, const Number *coarse) const
      {
        VectorOf<Number> between;
        for (std::size_t s = steps.size() - 1; s > 0; --s)
          {
            auto next = VectorOf<Number>::blank(steps[s].fine_grid->space());
            steps[s].prolong(next.data(),
                             between.empty() ? coarse : between.data(), false);
            between = std::move(next);
          }
        steps.front().prolong(fine, between.empty() ? coarse : between.data(),
                              true);
      }

      std::deque<AxisTransfer> steps;
    };

    class HalvingTransfer : public GridTransfer
    {
    public:
      HalvingTransfer(std::shared_ptr<const Grid>      fine,
                      std::shared_ptr<const Grid>      coarse,
                      std::shared_ptr<const RowRanges> coarse_fixed)
        : fine_grid(std::move(fine))
        , coarse_grid(std::move(coarse))
        , coarse_fixed(std::move(coarse_fixed))
      {
      }

      void restrict(Vector &coarse, Vector &fine) const override
      {
        coarse = Vector();
        coarse = lattice::restrict(*fine_grid, *coarse_grid, fine);
        fill(coarse, coarse_fixed->all(), 0);
      }

      void prolong(Vector &fine, const Vector &coarse) const override
      {
        fine_grid->for_each_row(1, [&](const Row &row, double *scratch) {
          fine_grid->prefetch_next(row, fine.data());
          add_interpolated_row(*fine_grid, *coarse_grid, row, coarse.data(),
                               fine.data(), scratch);
        });
      }

      // A coarse row whose fine one is not stored lies in voids, and stays
      // zero.
      void restrict_floats(Wavefront   &wave,
                           FloatVector &coarse,
                           FloatVector &fine) const override
      {
        wave.add(
          [this, out = coarse.data(), in = fine.data()](const Row &row,
                                                        float     *scratch) {
            if (row.j % 2 != 0 || row.k % 2 != 0)
              return;
            const Row &below = *coarse_grid->find(row.j / 2, row.k / 2);
            restrict_row(*fine_grid, *coarse_grid, below, in, out, scratch);
            coarse_fixed->clear(below, out);
          },
          [this, out = coarse.data()] { coarse_grid->sum_shared(out); });
      }

      void prolong_floats(Wavefront         &wave,
                          FloatVector       &fine,
                          const FloatVector &coarse) const override
      {
        wave.add([this, out = fine.data(), in = coarse.data()](const Row &row,
                                                               float *scratch) {
          add_interpolated_row(*fine_grid, *coarse_grid, row, in, out, scratch);
        });
      }

    private:
      std::shared_ptr<const Grid>      fine_grid;
      std::shared_ptr<const Grid>      coarse_grid;
      std::shared_ptr<const RowRanges> coarse_fixed;
    };

    class PinchTransfer : public GridTransfer
    {
    public:
      PinchTransfer(std::shared_ptr<const Grid>      fine,
                    std::shared_ptr<const RowRanges> fixed,
                    std::unique_ptr<GridTransfer>    joined)
        : grid(std::move(fine))
        , fixed(std::move(fixed))
        , joined(std::move(joined))
      {
      }

      void restrict(Vector &coarse, Vector &fine) const override
      {
        join(fine.data());
        joined->restrict(coarse, fine);
      }

      void prolong(Vector &fine, const Vector &coarse) const override
      {
        with_extra_nodes_following(fine.data(),
                                   [&] { joined->prolong(fine, coarse); });
      }

      void restrict_floats(Wavefront   &wave,
                           FloatVector &coarse,
                           FloatVector &fine) const override
      {
        wave.run();
        join(fine.data());
        joined->restrict_floats(wave, coarse, fine);
      }

      void prolong_floats(Wavefront         &wave,
                          FloatVector       &fine,
                          const FloatVector &coarse) const override
      {
        wave.run();
        with_extra_nodes_following(fine.data(), [&] {
          joined->prolong_floats(wave, fine, coarse);
          wave.run();
        });
      }

    private:
      template <typename Number>
      void join(Number *fine) const
      {
        for (const auto &[extra, own] : grid->extra_nodes)
          fine[own] += fine[extra];
      }

      template <typename Number>
      void with_extra_nodes_following(Number                      *fine,
                                      const std::function<void()> &change) const
      {
        for (const auto &[extra, own] : grid->extra_nodes)
          fine[extra] -= fine[own];
        change();
        for (const auto &[extra, own] : grid->extra_nodes)
          fine[extra] += fine[own];
        for (const Row &row : grid->rows())
          fixed->clear(row, fine);
      }

      std::shared_ptr<const Grid>      grid;
      std::shared_ptr<const RowRanges> fixed;
      std::unique_ptr<GridTransfer>    joined;
    };
  } // namespace

  std::unique_ptr<GridTransfer> in_turn(std::deque<AxisTransfer> steps)
  {
    return std::make_unique<AxisTransfers>(std::move(steps));
  }

  std::unique_ptr<GridTransfer>
  halving(std::shared_ptr<const Grid>      fine,
          std::shared_ptr<const Grid>      coarse,
          std::shared_ptr<const RowRanges> coarse_fixed)
  {
    return std::make_unique<HalvingTransfer>(std::move(fine), std::move(coarse),
                                             std::move(coarse_fixed));
  }

  std::unique_ptr<GridTransfer>
  across_pinches(std::shared_ptr<const Grid>      fine,
                 std::shared_ptr<const RowRanges> fixed,
                 std::unique_ptr<GridTransfer>    joined)
  {
    return std::make_unique<PinchTransfer>(std::move(fine), std::move(fixed),
                                           std::move(joined));
  }
} // namespace excmg::lattice
