#include <excmg/lattice/coarsening.h>
#include <excmg/lattice/coarsening_plan.h>
#include <excmg/lattice/galerkin.h>
#include <excmg/lattice/grid_operator.h>
#include <excmg/lattice/separable_kernel.h>

#include <deque>

namespace excmg::lattice
{
  namespace
  {
    class AxisTransfers : public Transfer
    {
    public:
      void restrict(Vector &coarse, const Vector &fine) const override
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

    /// The diffusion along an axis that explains a node's coupling to the next
    /// plane. Zero if there is no such plane.
    double apparent_diffusion(const Grid &grid, const Stencil &a, const Index &node, const unsigned int axis)
    {
      double pull = 0;
      for (int n = 0; n < 27; ++n)
        pull -= step_to(n, axis) > 0 ? a[n][node[0]] : 0;
      for (unsigned int d = 0; d < 3 && pull > 0; ++d)
        {
          double lumped = 0;
          for (const Side &side : Sides(grid.axis(d), node[d]))
            lumped += side.mass[0] + side.mass[1];
          pull *= d == axis ? grid.axis(d).widths[node[d]] : 1 / lumped;
        }
      return pull;
    }

    /// Its geometric mean for each axis, over a sample of nodes. Unlike the
    /// arithmetic mean, that heeds the places where an axis conducts badly.
    std::array<double, 3> typical_diffusion(const Grid &grid, const Kernel &kernel)
    {
      std::array<double, 4> sums{};
      LargeArray            scratch(Kernel::stencil_scratch * grid.stride());
      const std::size_t     row_step  = grid.rows().size() / 400 * 2 + 1;
      const long            node_step = grid.nx() / 64 * 2 + 1;
      for (std::size_t r = 0; r < grid.rows().size(); r += row_step)
        {
          const Row    &row = grid.rows()[r];
          const Stencil a   = kernel.stencil(row, scratch.data());
          for (long i = 0; i < grid.nx(); i += node_step)
            {
              std::array<double, 3> k{};
              for (unsigned int d = 0; d < 3; ++d)
                k[d] = grid.axis(d).is_flat() ? 1 : apparent_diffusion(grid, a, {i, row.j, row.k}, d);
              if (*std::min_element(k.begin(), k.end()) <= 0)
                continue;
              for (unsigned int d = 0; d < 3; ++d)
                sums[d] += std::log(k[d]);
              ++sums[3];
            }
        }
      grid.block().communicator.sum(sums.data(), sums.size());
      const double n = std::max(sums[3], 1.);
      return {std::exp(sums[0] / n), std::exp(sums[1] / n), std::exp(sums[2] / n)};
    }
  } // namespace

  std::optional<Coarsening> coarsen(const std::shared_ptr<const Grid> &grid, const Kernel &kernel)
  {
    const auto *separable = dynamic_cast<const SeparableKernel *>(&kernel);
    const auto  plan      = plan_coarsening(grid->block(), separable != nullptr ? std::array{separable->constants[0], separable->constants[1], separable->constants[2]} : typical_diffusion(*grid, kernel));
    if (!plan)
      return std::nullopt;

    auto                        transfers = std::make_unique<AxisTransfers>();
    std::shared_ptr<const Grid> coarse    = grid;
    std::unique_ptr<Kernel>     product;
    for (const unsigned int d : {2, 1, 0})
      {
        const std::vector<std::int64_t> &kept = (*plan)[d];
        if (static_cast<std::int64_t>(kept.size()) == grid->axis(d).n_nodes)
          continue;
        const Kernel &fine = product ? *product : kernel;
        AxisTransfer &step = transfers->steps.emplace_back(coarse, d, kept);
        coarse             = step.coarse_grid();
        separable          = dynamic_cast<const SeparableKernel *>(&fine);
        if (separable != nullptr && coarse->nx() > 1 && step.respects_fixed_nodes())
          product = std::make_unique<SeparableKernel>(*coarse, separable->constants);
        else
          {
            step.adapt_to(fine);
            product = galerkin_product(fine, step);
          }
      }
    return Coarsening{std::make_unique<GridOperator>(coarse, std::move(product)), std::move(transfers)};
  }
} // namespace excmg::lattice
