#include <excmg/lattice/multigrid/coarsening_plan.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace excmg::lattice
{
  namespace
  {
    /// The thinner cell next to a plane, or infinity if the plane must stay.
    /// The last two planes of an axis may merge, which makes the axis flat.
    double thinness(const Extent &extent, const std::int64_t node)
    {
      if (extent.n_nodes == 2 && node == 1)
        return 2 * extent.widths[0];
      if (node == 0 || node == extent.n_nodes - 1 ||
          std::binary_search(extent.cuts.begin(), extent.cuts.end(), node))
        return INFINITY;
      return std::min(extent.widths[node - 1], extent.widths[node]);
    }

    std::vector<std::int64_t> kept_planes(const Extent &extent,
                                          const double  widest)
    {
      std::vector<std::int64_t> kept = {0};
      for (std::int64_t node = 1; node < extent.n_nodes; ++node)
        if (kept.back() != node - 1 || thinness(extent, node) > widest)
          kept.push_back(node);
      return kept;
    }
  } // namespace

  std::optional<Plan>
  plan_coarsening(const Block                      &block,
                  const std::array<double, 3>      &diffusion,
                  const std::optional<unsigned int> line_axis)
  {
    double thinnest = INFINITY;
    for (unsigned int d = 0; d < 3; ++d)
      for (std::int64_t node = 1;
           node < block.axes[d].n_nodes && d != line_axis; ++node)
        thinnest = std::min(thinnest, thinness(block.axes[d], node) /
                                        std::sqrt(diffusion[d]));
    if (!std::isfinite(thinnest))
      return std::nullopt;

    // A grid that is hardly smaller is hardly worth its cost. Then the reach
    // grows, as far as the smoother can bear.
    // Lines bear more, and make a grid dearer.
    const double worthwhile_share = line_axis ? 0.4 : 0.7;

    // Cells up to these multiples of the thinnest go. Each doubles the
    // anisotropy that the one before leaves.
    constexpr std::array reaches = {1.5, 2.1, 3.};
    Plan                 plan;
    for (const double reach : reaches)
      {
        double share_kept = 1;
        for (unsigned int d = 0; d < 3; ++d)
          {
            plan[d] = kept_planes(
              block.axes[d],
              d == line_axis ? 0 : reach * thinnest * std::sqrt(diffusion[d]));
            share_kept *= static_cast<double>(plan[d].size()) /
                          static_cast<double>(block.axes[d].n_nodes);
          }
        if (share_kept < worthwhile_share)
          break;
      }

    return plan;
  }

  bool halves_evenly(const Block &block, const Plan &plan)
  {
    for (unsigned int d = 0; d < 3; ++d)
      {
        const Extent &extent = block.axes[d];
        if (static_cast<std::int64_t>(2 * plan[d].size()) != extent.n_nodes + 1)
          return false;
        for (std::size_t i = 0; i + 1 < extent.widths.size(); i += 2)
          if (extent.widths[i] != extent.widths[i + 1])
            return false;
      }
    return true;
  }

  Extent coarsened(const Extent &fine, const std::vector<std::int64_t> &kept)
  {
    const auto index = [&](const std::int64_t node) {
      return std::upper_bound(kept.begin(), kept.end(), node) - kept.begin() -
             1;
    };
    Extent coarse  = fine;
    coarse.n_nodes = static_cast<std::int64_t>(kept.size());
    coarse.first   = index(fine.first);
    coarse.last    = index(fine.last);
    std::transform(fine.cuts.begin(), fine.cuts.end(), coarse.cuts.begin(),
                   index);
    if (!coarse.is_flat())
      coarse.widths.clear();
    for (std::size_t i = 0; i + 1 < kept.size(); ++i)
      coarse.widths.push_back(std::accumulate(
        fine.widths.begin() + kept[i], fine.widths.begin() + kept[i + 1], 0.));
    return coarse;
  }
} // namespace excmg::lattice
