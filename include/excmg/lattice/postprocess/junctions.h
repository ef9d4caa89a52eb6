#pragma once

#include <excmg/lattice/grid/fixed_nodes.h>

namespace excmg::lattice
{
  /// See Level::junction_terms().
  std::vector<JunctionTerm> junction_terms(const Lattice    &lattice,
                                           const FixedNodes &fixed,
                                           const Equation   &equation,
                                           const Vector     &u);
} // namespace excmg::lattice
