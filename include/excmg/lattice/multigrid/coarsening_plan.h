#pragma once

#include <excmg/lattice/grid/block.h>

#include <optional>

namespace excmg::lattice
{
  /// For each axis, the planes of nodes that the next grid of multigrid keeps.
  using Plan = std::array<std::vector<std::int64_t>, 3>;

  /**
   * A point smoother leaves errors smooth only along a cell's shortest side,
   * measured as h / sqrt(k). So only planes next to the thinnest cells go, and
   * never two in a row. On cubes that is every other plane. Flat cells are
   * semi-coarsened, and graded grids grow more even from level to level. Planes
   * between blocks stay, and so do all across a @p line_axis, along which the
   * smoother solves. Returns nothing if no plane can go.
   */
  std::optional<Plan>
  plan_coarsening(const Block                 &block,
                  const std::array<double, 3> &diffusion,
                  std::optional<unsigned int>  line_axis = std::nullopt);

  /// Whether a plan joins pairs of equal cells, along every axis.
  bool halves_evenly(const Block &block, const Plan &plan);

  /// What is left of an axis.
  Extent coarsened(const Extent &fine, const std::vector<std::int64_t> &kept);
} // namespace excmg::lattice
