#pragma once

#include <excmg/method/level/level.h>

/// Each row has a fixed cost, so a box that is short along x is solved with a
/// longer axis in the place of x. Nothing outside the engine sees that.
namespace excmg::lattice
{
  /// The axis along which the rows of a problem run.
  unsigned int axis_of_rows(const Problem &problem, unsigned int n_ranks);

  using MakeLevels = std::function<std::unique_ptr<Hierarchy>(const Domain &)>;

  /// The levels of @p domain, solved as those of one with x and @p axis
  /// swapped.
  std::unique_ptr<Hierarchy> with_rows_along(unsigned int      axis,
                                             const Domain     &domain,
                                             const MakeLevels &make_levels);
} // namespace excmg::lattice
