#pragma once

#include <excmg/lattice/grid/grid.h>

namespace excmg::lattice
{
  /// The inverse of an operator on a grid that is a single row. @p singular
  /// says that it may be semi-definite. Collective.
  Preconditioner
  factorize_row(const Operator &a, const Grid &grid, bool singular);
} // namespace excmg::lattice
