#pragma once

#include <excmg/lattice/grid/lattice.h>

/// The boundaries that have a `Value`. Level explains both functions.
namespace excmg::lattice
{
  std::vector<double> fixed_values(const Lattice  &lattice,
                                   const Equation &equation);

  std::vector<Share>
  shares(const Lattice &lattice, const Equation &equation, const Vector &u);
} // namespace excmg::lattice
