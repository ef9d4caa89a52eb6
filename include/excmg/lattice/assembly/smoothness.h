#pragma once

#include <excmg/problem/domain.h>
#include <excmg/problem/equation.h>

namespace excmg::lattice
{
  /// Whether an equation needs a stencil on a level only because its
  /// coefficients vary smoothly, and by so little over a cell that their means
  /// make a twin of the matrix. It needs no grid, and all ranks find the same.
  bool suits_twin(const Domain   &domain,
                  const Equation &equation,
                  unsigned int    level);
} // namespace excmg::lattice
