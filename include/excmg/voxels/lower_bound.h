#pragma once

#include <excmg/method/linear/observer.h>
#include <excmg/voxels/path_cells.h>

namespace excmg::voxels
{
  /// What the two-point scheme tells of the effective diffusion, in the rows
  /// and columns of the cells' axes.
  struct LowerBound
  {
    Matrix3 two_point{};

    /// As a quadratic form it lies below the effective diffusion, up to
    /// rounding.
    Matrix3 form{};

    /// These lie below its diagonal, with rounding.
    Point diagonal{};
  };

  /// It holds however the iterations end. If they fall short, @p shortfall says
  /// why.
  LowerBound lower_bound(const PathCells      &cells,
                         const SolverSettings &settings,
                         Observer             &observer,
                         std::string          &shortfall);

  /// The share by which sums of positive terms over all cells may be off. Each
  /// term has a few roundings, and they are added in rows, of which there are
  /// some thousands to a chunk.
  constexpr double rounding_of_sums = 1e-11;
} // namespace excmg::voxels
