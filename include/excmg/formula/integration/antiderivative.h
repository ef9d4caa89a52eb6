#pragma once

#include <excmg/formula/formula.h>

namespace excmg
{
  /**
   * A formula whose derivative by a variable is the given one. The other
   * variables must come in factors and conditions of their own, or in one
   * linear term, as in f(u - x). Otherwise there is none.
   */
  std::optional<Formula> antiderivative(const Formula &formula,
                                        unsigned int   variable);
} // namespace excmg
