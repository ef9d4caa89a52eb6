#pragma once

#include <excmg/lattice/kernels/grid_matrix.h>
#include <excmg/lattice/multigrid/transfers.h>

namespace excmg::lattice
{
  /// Whether the cycle has a smoother that solves lines, and the axis along
  /// which the finer grid did so.
  struct LineSmoothing
  {
    bool                        is_possible = false;
    std::optional<unsigned int> axis;
  };

  struct CoarseGrid
  {
    GridMatrix                    matrix;
    std::unique_ptr<GridTransfer> transfer;

    /// What the fine grid must smooth: lines along an axis, or else single
    /// nodes. See Coarsening.
    LineSmoothing lines;
    double        lowest_smoothed;
  };

  /// The next grid of multigrid, reached one axis at a time. A kernel keeps its
  /// kind where linear interpolation suits it. Otherwise the interpolation
  /// follows the matrix, and the result is a stencil.
  std::optional<CoarseGrid> coarsen(const GridMatrix &fine,
                                    LineSmoothing     lines = {});
} // namespace excmg::lattice
