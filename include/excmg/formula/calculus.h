#pragma once

#include <excmg/formula/formula.h>

#include <functional>

namespace excmg
{
  /// The partial derivative. Steps and data count as constant.
  Formula derivative(const Formula &formula, unsigned int variable);

  /// The formula with @p replacement in the place of a variable.
  Formula substitute(const Formula &formula,
                     unsigned int   variable,
                     const Formula &replacement);

  /// The formula with each part for which @p replacement has another in its
  /// place. Larger parts come first.
  Formula with_parts_replaced(
    const Formula                                                &formula,
    const std::function<std::optional<Formula>(const Formula &)> &replacement);

  /// Calls visit(part, gate) for each part of a formula, once, and goes on into
  /// its operands if that returns true. The gate is a condition that is false
  /// where the part has no effect, as in the other branch of an if(). It leaves
  /// out conditions on u.
  void for_each_part(
    const Formula                                               &formula,
    const std::function<bool(const Formula &, const Formula &)> &visit);

  /// The comparisons at which a formula jumps as a variable changes. At a kink,
  /// it does not.
  std::vector<Formula> jumps_in(const Formula &formula, unsigned int variable);

  /// The formula with each of those jumps spread evenly over @p width of the
  /// variable. That keeps its integral across the jump.
  Formula
  with_ramps(const Formula &formula, unsigned int variable, double width);

} // namespace excmg
