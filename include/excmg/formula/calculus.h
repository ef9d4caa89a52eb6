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

  /// One factor in x, one in y and one in z.
  using Product = std::array<Formula, 3>;

  /// The formula as a short sum of such products, if it is written as one.
  std::optional<std::vector<Product>> separate(const Formula &formula);
} // namespace excmg
