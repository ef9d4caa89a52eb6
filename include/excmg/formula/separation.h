#pragma once

#include <excmg/formula/formula.h>

#include <array>
#include <optional>

namespace excmg
{
  /// One factor in x, one in y and one in z.
  using Product = std::array<Formula, 3>;

  /// The formula as a short sum of such products, if it is written as one.
  std::optional<std::vector<Product>> separate_axes(const Formula &formula);

  /// A term g(v) f, where f does not have the variable v.
  struct SeparateTerm
  {
    Formula factor;
    Formula shape;
  };

  /// The same for such terms. Zero has none.
  std::optional<std::vector<SeparateTerm>> separate(const Formula &formula,
                                                    unsigned int   variable);
} // namespace excmg
