#pragma once

#include <excmg/formula/formula.h>

namespace excmg
{
  /// The formula that is choices[m] in material m. It is a balanced tree of
  /// comparisons, in which equal neighbours are merged.
  Formula by_material(const std::vector<Formula> &choices);

  /// Whether a formula is such a tree, with so many branches that it pays to
  /// evaluate at each point only the one that holds there.
  bool chooses_among_many(const Formula &formula);

  /// The branch of such a tree that holds in a material.
  const Formula &branch_for(const Formula &formula, double material);
} // namespace excmg
