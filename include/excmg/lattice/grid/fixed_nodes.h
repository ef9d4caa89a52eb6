#pragma once

#include <excmg/lattice/grid/lattice.h>

namespace excmg::lattice
{
  /// The nodes of a block that an equation's Dirichlet conditions fix.
  struct FixedNodes
  {
    FixedNodes(const Lattice &lattice, const Equation &equation);

    /// Labelled by the last boundary that has them, which gives their value.
    std::shared_ptr<RowRanges> all = std::make_shared<RowRanges>();

    /// Those that several boundaries have.
    RowRanges junctions;
  };
} // namespace excmg::lattice
