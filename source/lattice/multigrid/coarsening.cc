#include <excmg/lattice/kernels/separable_kernel.h>
#include <excmg/lattice/multigrid/anisotropy.h>
#include <excmg/lattice/multigrid/coarsening.h>
#include <excmg/lattice/multigrid/coarsening_plan.h>
#include <excmg/lattice/multigrid/galerkin.h>

#include <limits>

namespace excmg::lattice
{
  namespace
  {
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

    /// The least and the greatest k / h^2 along an axis.
    std::pair<double, double> stiffness_range(const Grid        &grid,
                                              const Anisotropy  &anisotropy,
                                              const unsigned int d)
    {
      const auto [thinnest, widest] = std::minmax_element(
        grid.axis(d).widths.begin(), grid.axis(d).widths.end());
      return {anisotropy.diffusion[d] / (*widest * *widest),
              anisotropy.diffusion[d] / (*thinnest * *thinnest)};
    }

    /// See Coarsening::lowest_smoothed. The bound of cells is sharp, so on
    /// cubes the modes that alternate fill the spectrum from a third up, and on
    /// the other cells that a plan joins from about a quarter. The mass matrix
    /// of each axis that stays halves that.
    double lowest_smoothed_if_even(const Grid       &grid,
                                   const Anisotropy &anisotropy,
                                   const Plan       &plan)
    {
      double least    = std::numeric_limits<double>::max();
      double greatest = 0;
      for (unsigned int d = 0; d < 3; ++d)
        if (!grid.axis(d).is_flat())
          {
            const auto [low, high] = stiffness_range(grid, anisotropy, d);
            least                  = std::min(least, low);
            greatest               = std::max(greatest, high);
          }
      double lowest = std::max(least / greatest / 3, 0.25);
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

    /// No coarsening suits nodes that disagree on whether an axis is the stiff
    /// one. Lines along it leave errors that are smooth across it, at all of
    /// them.
    std::optional<unsigned int> axis_for_lines(const Grid       &grid,
                                               const Anisotropy &anisotropy)
    {
      // Below this, a Chebyshev polynomial of degree 3 does as well.
      constexpr double   least_spread = 3;
      const unsigned int d            = anisotropy.most_disputed;
      const auto         stiffness    = [&](const unsigned int axis) {
        return stiffness_range(grid, anisotropy, axis).second;
      };
      // Where that axis has its largest share, the other two have about a
      // spread less than theirs.
      if (anisotropy.spread < least_spread || d == 0 ||
          grid.axis(3 - d).is_flat() || !grid.axis(d).cuts.empty() ||
          anisotropy.spread * stiffness(d) <
            std::max(stiffness(0), stiffness(3 - d)))
        return std::nullopt;
      return d;
    }
  } // namespace

  std::optional<CoarseGrid> coarsen(const GridMatrix &fine, LineSmoothing lines)
  {
    const Grid &grid = *fine.grid;
    const auto *separable =
      dynamic_cast<const SeparableKernel *>(fine.kernel.get());
    const Anisotropy anisotropy =
      separable != nullptr ?
        Anisotropy{{separable->constants[0], separable->constants[1],
                    separable->constants[2]}} :
        measure_anisotropy(grid, *fine.kernel);
    if (lines.is_possible && !lines.axis)
      lines.axis = axis_for_lines(grid, anisotropy);
    auto plan = plan_coarsening(grid.block(), anisotropy.diffusion, lines.axis);
    if (!plan && lines.axis)
      {
        lines = {};
        plan  = plan_coarsening(grid.block(), anisotropy.diffusion);
      }
    if (!plan)
      return std::nullopt;

    std::deque<AxisTransfer> steps;
    GridMatrix               coarse = fine;
    if (!grid.extra_nodes.empty())
      coarse.fixed = without_extra_nodes(grid, *fine.fixed);
    bool is_linear = true;
    for (const unsigned int d : {2, 1, 0})
      {
        if (static_cast<std::int64_t>((*plan)[d].size()) ==
            grid.axis(d).n_nodes)
          continue;
        AxisTransfer &step = steps.emplace_back(coarse.grid, coarse.fixed,
                                                KeptPlanes{d, (*plan)[d]});
        std::unique_ptr<Kernel> kernel;
        if (is_linear && step.coarse_grid()->nx() > 1 &&
            step.respects_fixed_nodes())
          kernel = coarse.kernel->coarsened(*step.coarse_grid(), step.planes);
        is_linear = kernel != nullptr;
        if (!is_linear)
          {
            step.adapt_to(*coarse.kernel, lines.axis);
            kernel = galerkin_product(*coarse.kernel, step);
          }
        coarse = {step.coarse_grid(), step.coarse_fixed(), std::move(kernel)};
      }

    std::unique_ptr<GridTransfer> transfer =
      is_linear && halves_evenly(grid.block(), *plan) ?
        halving(fine.grid, coarse.grid, coarse.fixed) :
        in_turn(std::move(steps));
    if (!grid.extra_nodes.empty())
      transfer = across_pinches(fine.grid, fine.fixed, std::move(transfer));
    const bool is_even =
      separable != nullptr ||
      (is_linear && anisotropy.spread < Anisotropy::noticeable_spread);
    return CoarseGrid{std::move(coarse), std::move(transfer), lines,
                      is_even ?
                        lowest_smoothed_if_even(grid, anisotropy, *plan) :
                        lowest_smoothed_for(anisotropy)};
  }
} // namespace excmg::lattice
