#include <excmg/lattice/grid/interpolation.h>
#include <excmg/lattice/kernels/separable_kernel.h>
#include <excmg/lattice/multigrid/anisotropy.h>
#include <excmg/lattice/multigrid/coarsening.h>
#include <excmg/lattice/multigrid/coarsening_plan.h>
#include <excmg/lattice/multigrid/galerkin.h>
#include <excmg/lattice/multigrid/grid_operator.h>

#include <deque>

namespace excmg::lattice
{
  namespace
  {
    class AxisTransfers : public Transfer
    {
    public:
      void restrict(Vector &coarse, Vector &fine) const override
      {
        Vector between;
        for (std::size_t s = 0; s + 1 < steps.size(); ++s)
          {
            Vector next = Vector::blank(steps[s].coarse_grid()->space());
            steps[s].restrict(next, s == 0 ? fine : between);
            between = std::move(next);
          }
        steps.back().restrict(coarse, between.empty() ? fine : between);
      }

      void prolong(Vector &fine, const Vector &coarse) const override
      {
        Vector between;
        for (std::size_t s = steps.size() - 1; s > 0; --s)
          {
            Vector next = Vector::blank(steps[s].fine_grid->space());
            steps[s].prolong(next, between.empty() ? coarse : between, false);
            between = std::move(next);
          }
        steps.front().prolong(fine, between.empty() ? coarse : between, true);
      }

      std::deque<AxisTransfer> steps;
    };

    /// All axes in one sweep, with no vectors between them.
    class HalvingTransfer : public Transfer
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
        for (const Row &row : coarse_grid->rows())
          coarse_fixed->clear(row, coarse.data());
      }

      void prolong(Vector &fine, const Vector &coarse) const override
      {
        add_interpolation(*fine_grid, *coarse_grid, coarse, fine);
      }

    private:
      std::shared_ptr<const Grid>      fine_grid;
      std::shared_ptr<const Grid>      coarse_grid;
      std::shared_ptr<const RowRanges> coarse_fixed;
    };

    /// Coarse grids join the sides of a pinch. So an extra node takes the
    /// correction of the lattice's node in its place, and the smoother tells
    /// them apart.
    class PinchTransfer : public Transfer
    {
    public:
      PinchTransfer(std::shared_ptr<const Grid>      fine,
                    std::shared_ptr<const RowRanges> fixed,
                    std::unique_ptr<Transfer>        joined)
        : grid(std::move(fine))
        , fixed(std::move(fixed))
        , joined(std::move(joined))
      {
      }

      void restrict(Vector &coarse, Vector &fine) const override
      {
        for (const auto &[extra, own] : grid->extra_nodes)
          fine[own] += fine[extra];
        joined->restrict(coarse, fine);
      }

      void prolong(Vector &fine, const Vector &coarse) const override
      {
        for (const auto &[extra, own] : grid->extra_nodes)
          fine[extra] -= fine[own];
        joined->prolong(fine, coarse);
        for (const auto &[extra, own] : grid->extra_nodes)
          fine[extra] += fine[own];
        fill(fine, fixed->all(), 0);
      }

    private:
      std::shared_ptr<const Grid>      grid;
      std::shared_ptr<const RowRanges> fixed;
      std::unique_ptr<Transfer>        joined;
    };

    std::shared_ptr<const RowRanges> without_extra_nodes(const Grid      &grid,
                                                         const RowRanges &nodes)
    {
      const auto result = std::make_shared<RowRanges>();
      for (const Row &row : grid.rows())
        for (const IndexRange &range : nodes.of(row))
          if (range.begin < row.offset + grid.nx())
            result->add(row, range.begin - row.offset, range.end - row.offset,
                        range.label);
      return result;
    }

    /// See Coarsening::lowest_smoothed. The separable bound is sharp, so on
    /// cubes the modes that alternate fill the spectrum from a quarter up. The
    /// mass matrix of each axis that stays halves that.
    double lowest_smoothed_if_separable(const Grid &grid, const Plan &plan)
    {
      double lowest = 0.25;
      for (unsigned int d = 0; d < 3; ++d)
        if (static_cast<std::int64_t>(plan[d].size()) == grid.axis(d).n_nodes &&
            !grid.axis(d).is_flat())
          lowest /= 2;
      return lowest;
    }

    /// Where nodes disagree on the stiff axis by more than twofold, the
    /// smoother must reach further down. Past this factor its degree costs more
    /// than it saves.
    double lowest_smoothed_for(const Anisotropy &anisotropy)
    {
      constexpr double furthest = 2.5;
      return Coarsening::usual_lowest_smoothed /
             std::clamp(anisotropy.spread / 2, 1., furthest);
    }

  } // namespace

  std::optional<Coarsening>
  coarsen(const std::shared_ptr<const Grid>      &grid,
          const std::shared_ptr<const RowRanges> &fixed,
          const Kernel                           &kernel)
  {
    const auto      *separable = dynamic_cast<const SeparableKernel *>(&kernel);
    const Anisotropy anisotropy =
      separable != nullptr ?
        Anisotropy{{separable->constants[0], separable->constants[1],
                    separable->constants[2]},
                   1} :
        measure_anisotropy(*grid, kernel);
    const auto plan = plan_coarsening(grid->block(), anisotropy.diffusion);

    if (!plan)
      return std::nullopt;
    const double lowest_smoothed =
      separable != nullptr ? lowest_smoothed_if_separable(*grid, *plan) :
                             lowest_smoothed_for(anisotropy);

    auto                        transfers = std::make_unique<AxisTransfers>();
    std::shared_ptr<const Grid> coarse    = grid;
    std::shared_ptr<const RowRanges> coarse_fixed =
      grid->extra_nodes.empty() ? fixed : without_extra_nodes(*grid, *fixed);
    std::unique_ptr<Kernel> product;
    for (const unsigned int d : {2, 1, 0})
      {
        const std::vector<std::int64_t> &kept = (*plan)[d];
        if (static_cast<std::int64_t>(kept.size()) == grid->axis(d).n_nodes)
          continue;
        const Kernel &fine = product ? *product : kernel;
        AxisTransfer &step =
          transfers->steps.emplace_back(coarse, coarse_fixed, d, kept);
        coarse_fixed = step.coarse_fixed();
        coarse       = step.coarse_grid();
        separable    = dynamic_cast<const SeparableKernel *>(&fine);
        if (separable != nullptr && coarse->nx() > 1 &&
            step.respects_fixed_nodes())
          product =
            std::make_unique<SeparableKernel>(*coarse, separable->constants);
        else
          {
            step.adapt_to(fine);
            product = galerkin_product(fine, step);
          }
      }
    const bool is_linear =
      dynamic_cast<const SeparableKernel *>(product.get()) != nullptr;
    Coarsening result{
      std::make_unique<GridOperator>(coarse, coarse_fixed, std::move(product)),
      std::move(transfers), lowest_smoothed};
    if (is_linear && halves_evenly(grid->block(), *plan))
      result.transfer =
        std::make_unique<HalvingTransfer>(grid, coarse, coarse_fixed);
    if (!grid->extra_nodes.empty())
      result.transfer = std::make_unique<PinchTransfer>(
        grid, fixed, std::move(result.transfer));
    return result;
  }
} // namespace excmg::lattice
