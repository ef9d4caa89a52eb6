#include <excmg/algebra/breakdown.h>
#include <excmg/lattice/multigrid/coarsening.h>
#include <excmg/lattice/multigrid/float_cycle.h>
#include <excmg/lattice/multigrid/smoothers.h>

#include <numeric>
#include <utility>

namespace excmg::lattice
{
  namespace
  {
    /// The sum over all ranks of a number for each row, in an order that no
    /// thread decides.
    double total(const Grid &grid, const std::vector<double> &by_slot)
    {
      return grid.block().communicator.sum(
        std::accumulate(by_slot.begin(), by_slot.end(), 0.));
    }

    std::vector<FloatVector> floats(const std::shared_ptr<const Space> &space,
                                    const std::size_t                   n)
    {
      std::vector<FloatVector> all(n);
      for (FloatVector &vector : all)
        vector = FloatVector(space);
      return all;
    }

    class FloatCycle : public FloatMultigrid
    {
    public:
      FloatCycle(const GridOperator &top,
                 const double        scale,
                 const bool          singular,
                 const unsigned int  least_degree)
        : scale(scale)
      {
        LineSmoothing lines{true, std::nullopt};
        coarsest = std::make_unique<GridOperator>(top.matrix());
        while (!coarsest->is_small())
          {
            std::optional<CoarseGrid> next = coarsen(coarsest->matrix(), lines);
            if (!next)
              break;
            lines = next->lines;
            const FloatMatrix a{coarsest->matrix(), scale};
            a.kernel->round();
            // From the third grid on, a second sweep costs less than the
            // iterations that it saves.
            const unsigned int n_sweeps = rungs.size() < 2 ? 1 : 2;
            rungs.push_back(
              {a,
               lines.axis ?
                 line_smoother(a, *lines.axis, n_sweeps) :
                 chebyshev_smoother(
                   a, chebyshev_weights(next->lowest_smoothed, least_degree)),
               std::move(next->transfer),
               next->matrix.grid->space(),
               {}});
            if (rungs.size() > 1)
              a.kernel->release_doubles();
            coarsest = std::make_unique<GridOperator>(std::move(next->matrix));
          }
        if (has_coarse_grid())
          coarsest_inverse = coarsest->is_small() ?
                               coarsest->factorization(singular) :
                               coarsest->algebraic_multigrid(singular);
      }

      bool has_coarse_grid() const { return !rungs.empty(); }
      bool is_made_for(const GridOperator &a) const
      {
        return a.matrix().kernel == rungs.front().a.kernel;
      }

      std::unique_ptr<Directions>
      directions(const Operator &a, double residual_norm) const override;

      // The top grid's arrays serve its level as doubles again.
      void release_vectors() const override
      {
        rungs.front().a.grid->space()->join_halves();
        for (const Rung &rung : rungs)
          {
            rung.coarse_b.clear();
            rung.coarse_space->release_spare();
          }
      }

      /// The equation scale A x = b.
      struct Task
      {
        FloatVector &x;
        FloatLoad    b;

        /// It follows the cycle's last sweep.
        Wavefront::Sweep afterwards = nullptr;
      };

      /// One cycle on each, from x = 0. Returns their b^T x.
      std::vector<double> apply(std::vector<Task> tasks) const
      {
        const Grid                      &grid = *rungs.front().a.grid;
        std::vector<std::vector<double>> products(tasks.size());
        for (std::size_t t = 0; t < tasks.size(); ++t)
          {
            products[t].resize(grid.space()->n_rows());
            tasks[t].afterwards = [&task = tasks[t], &by_slot = products[t]](
                                    const Row &row, float *) {
              by_slot[row.slot] =
                task.b.on(row, row.owned ? 1 : 0, [&](const auto b) {
                  return vector_sum(row.begin, row.end,
                                    [b, z = task.x.data() + row.offset](
                                      const long i) { return b(i) * z[i]; });
                });
            };
          }
        run(0, tasks);
        std::vector<double> totals(tasks.size());
        for (std::size_t t = 0; t < tasks.size(); ++t)
          totals[t] = total(grid, products[t]);
        return totals;
      }

      const double scale;

    private:
      /// A grid, with its way to the next.
      struct Rung
      {
        FloatMatrix                   a;
        std::unique_ptr<Smoother>     smoother;
        std::unique_ptr<GridTransfer> transfer;
        std::shared_ptr<const Space>  coarse_space;

        /// By task. They are kept from cycle to cycle, since restriction passes
        /// over rows in voids.
        mutable std::vector<FloatVector> coarse_b;
      };

      void run(const std::size_t depth, const std::vector<Task> &tasks) const
      {
        const Rung &rung = rungs[depth];
        const Grid &grid = *rung.a.grid;
        Wavefront   wave(grid);
        const auto  for_each_task = [&](const auto &add_sweeps) {
          for (std::size_t t = 0; t < tasks.size(); ++t)
            {
              wave.turn_to(t);
              add_sweeps(t, tasks[t].x, tasks[t].b);
            }
        };
        std::vector<FloatVector> spare = floats(grid.space(), tasks.size());
        while (rung.coarse_b.size() < tasks.size())
          rung.coarse_b.emplace_back(rung.coarse_space);

        for_each_task([&](const auto t, FloatVector &x, const FloatLoad &b) {
          rung.smoother->smooth(wave, x, spare[t], b, true);
          wave.add(
            [&, in = x.data(), r = spare[t].data()](const Row &row,
                                                    float     *scratch) {
              rung.a.defect(row, b, in, r + row.offset, scratch);
              rung.a.fixed->clear(row, r);
            },
            [&, r = spare[t].data()] { grid.sum_shared(r); });
        });
        for_each_task([&](const auto t, FloatVector &, const FloatLoad &) {
          rung.transfer->restrict_floats(wave, rung.coarse_b[t], spare[t]);
        });
        wave.run();

        const std::vector<FloatVector> coarse_x =
          solve_below(depth, tasks.size());

        for_each_task([&](const auto t, FloatVector &x, const FloatLoad &) {
          rung.transfer->prolong_floats(wave, x, coarse_x[t]);
        });
        for_each_task([&](const auto t, FloatVector &x, const FloatLoad &b) {
          rung.smoother->smooth(wave, x, spare[t], b, false);
          if (tasks[t].afterwards)
            wave.add(tasks[t].afterwards);
        });
        wave.run();
      }

      /// The corrections for the first @p n of a rung's coarse loads.
      std::vector<FloatVector> solve_below(const std::size_t depth,
                                           const std::size_t n) const
      {
        const Rung              &rung = rungs[depth];
        std::vector<FloatVector> x    = floats(rung.coarse_space, n);
        std::vector<Task>        tasks;
        for (std::size_t t = 0; t < n; ++t)
          if (depth + 1 < rungs.size())
            tasks.push_back({x[t], {rung.coarse_b[t].data()}});
          else
            precondition(coarsest_inverse, x[t], rung.coarse_b[t], 1 / scale);
        if (!tasks.empty())
          run(depth + 1, tasks);
        return x;
      }

      std::vector<Rung>             rungs;
      std::unique_ptr<GridOperator> coarsest;
      Preconditioner                coarsest_inverse;
    };

    /// The cycle sees r divided by its rms. So z and p are unit() times their
    /// floats.
    class FloatDirections : public Directions
    {
    public:
      FloatDirections(const FloatCycle   &cycle,
                      const GridOperator &a,
                      const double        residual_norm)
        : cycle(cycle)
        , a(a)
        , rms(residual_norm / std::sqrt(a.space()->n_nodes))
      {
        a.matrix().kernel->round();
      }

      double precondition(const Vector &r) override
      {
        return precondition_all({{this, &r}}).front();
      }

      std::vector<double> precondition_all(const Residuals &runs) const override
      {
        std::vector<FloatCycle::Task> tasks;
        for (const auto &[directions, r] : runs)
          {
            auto &run = dynamic_cast<FloatDirections &>(*directions);
            EXCMG_ASSERT(&run.cycle == &cycle, "All have one multigrid.");
            if (run.has_misjudged)
              throw NeedsDoubles();
            run.z = FloatVector(a.space());
            tasks.push_back({run.z, {r->data(), 1 / run.rms}});
          }
        std::vector<double> products = cycle.apply(std::move(tasks));
        for (std::size_t t = 0; t < runs.size(); ++t)
          {
            auto &run   = dynamic_cast<FloatDirections &>(*runs[t].first);
            products[t] = run.rz = run.rms * run.unit() * products[t];
          }
        return products;
      }

      double turn(const double beta) override
      {
        const Grid &grid = *a.matrix().grid;
        Wavefront   wave(grid);
        if (p.empty())
          std::swap(p, z);
        else
          wave.add([&, keep = static_cast<float>(beta * unit_of_p / unit())](
                     const Row &row, float *) {
            vector_loop(row.begin, row.end,
                        [keep, out = p.data() + row.offset,
                         in = z.data() + row.offset](const long i) {
                          out[i] = in[i] + keep * out[i];
                        });
          });
        std::vector<double> energies(grid.space()->n_rows());
        wave.add([&](const Row &row, float *product) {
          a.matrix().kernel->apply(
            on_row(grid, row, std::as_const(p).data(), product, cycle.scale));
          energies[row.slot] =
            vector_sum(row.begin, row.end,
                       [product, in = p.data() + row.offset](const long i) {
                         return in[i] * product[i];
                       });
        });
        wave.run();
        z         = FloatVector();
        unit_of_p = unit();
        energy    = total(grid, energies);

        // A cycle hardly exceeds the inverse of its matrix, so CG's steps are
        // about 1 or longer, and half that on a similar matrix. In shorter
        // ones, much of the energy is that of round-off.
        const double shortest_step = cycle.is_made_for(a) ? 0.7 : 0.3;
        const double pq            = rms * unit() * energy;
        if (!(std::isfinite(rz) && pq > 0 && rz >= shortest_step * pq))
          throw NeedsDoubles();
        return pq;
      }

      Squares advance(const double alpha, Vector &x, Vector &r) override
      {
        const GridOperator::Advance step =
          a.advance(alpha * unit_of_p, p, x, r);

        // With a larger error in its length, a step gains little.
        constexpr double widest_miss = 0.2;
        has_misjudged =
          !(std::abs(cycle.scale * step.energy / energy - 1) <= widest_miss);

        // While each step gains this much by itself, conjugation is not worth
        // the memory of p.
        constexpr double quick_fall = 0.05;
        const double     next_rms =
          std::sqrt(step.residual_squares / a.space()->n_nodes);
        is_quick = is_quick && next_rms <= quick_fall * rms;
        if (is_quick)
          p = FloatVector();
        rms = next_rms;
        return {step.residual_squares,
                unit_of_p * unit_of_p * step.direction_squares};
      }

    private:
      double unit() const { return cycle.scale * rms; }

      const FloatCycle   &cycle;
      const GridOperator &a;
      double              rms;
      FloatVector         z;
      FloatVector         p;
      double              unit_of_p = 0;
      double              rz        = 0;

      /// That of the floats of p, in the scaled matrix.
      double energy        = 0;
      bool   is_quick      = true;
      bool   has_misjudged = false;
    };

    std::unique_ptr<Directions>
    FloatCycle::directions(const Operator &a, const double residual_norm) const
    {
      EXCMG_ASSERT(
        a.space() == rungs.front().a.grid->space() && residual_norm > 0,
        "CG starts on the cycle's grid, from a residual that is not zero.");
      return std::make_unique<FloatDirections>(
        *this, dynamic_cast<const GridOperator &>(a), residual_norm);
    }
  } // namespace

  std::unique_ptr<FloatMultigrid>
  make_float_cycle(const GridOperator &top,
                   const bool          singular,
                   const unsigned int  least_degree)
  {
    // Solutions are larger than loads by the contrast and by the square of the
    // cells along an axis. Their products must stay below 3e38.
    constexpr double widest_contrast = 1e15;
    if (top.is_small())
      return nullptr;
    const auto [least, greatest] = top.inverse_diagonal().positive_range();
    if (!(greatest <= widest_contrast * least))
      return nullptr;
    auto cycle =
      std::make_unique<FloatCycle>(top, least, singular, least_degree);
    return cycle->has_coarse_grid() ? std::move(cycle) : nullptr;
  }
} // namespace excmg::lattice
