#pragma once

#include <excmg/formula/formula.h>

namespace excmg
{
  /// The partial derivative. Steps and data count as constant.
  Formula derivative(const Formula &formula, unsigned int variable);

  /// The formula with @p replacement in the place of a variable.
  Formula substitute(const Formula &formula,
                     unsigned int   variable,
                     const Formula &replacement);

} // namespace excmg
