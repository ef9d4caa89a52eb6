#pragma once

#include <excmg/lattice/grid/wavefront.h>
#include <excmg/lattice/multigrid/axis_transfer.h>

#include <deque>

namespace excmg::lattice
{
  /// A Transfer that serves floats too. Those follow the sweeps that wait in a
  /// wavefront on the fine grid, and join them if they can.
  class GridTransfer : public Transfer
  {
  public:
    virtual void restrict_floats(Wavefront   &wave,
                                 FloatVector &coarse,
                                 FloatVector &fine) const        = 0;
    virtual void prolong_floats(Wavefront         &wave,
                                FloatVector       &fine,
                                const FloatVector &coarse) const = 0;
  };

  /// One axis after another.
  std::unique_ptr<GridTransfer> in_turn(std::deque<AxisTransfer> steps);

  /// Linear interpolation onto halved cells, along all axes in one sweep and
  /// with no vectors between them.
  std::unique_ptr<GridTransfer>
  halving(std::shared_ptr<const Grid>      fine,
          std::shared_ptr<const Grid>      coarse,
          std::shared_ptr<const RowRanges> coarse_fixed);

  /// Coarse grids join the sides of a pinch. So an extra node takes the
  /// correction of the lattice's node in its place, and the smoother tells
  /// them apart.
  std::unique_ptr<GridTransfer>
  across_pinches(std::shared_ptr<const Grid>      fine,
                 std::shared_ptr<const RowRanges> fixed,
                 std::unique_ptr<GridTransfer>    joined);
} // namespace excmg::lattice
