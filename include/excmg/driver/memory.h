#pragma once

#include <excmg/base/machine/communicator.h>
#include <excmg/problem/problem.h>

namespace excmg
{
  /// Those of a level. A survey has them in its padding too.
  double n_unknowns(const Problem &problem, unsigned int level);

  /// The bytes that all ranks together will take beyond what they hold now, if
  /// @p finest is the last level.
  double memory_needed(const Problem &problem,
                       unsigned int   finest,
                       unsigned int   n_ranks);

  /// The problem's refinements, which are refused if they do not fit in memory.
  /// If they are only the cap of a target, as many of them as fit.
  unsigned int finest_level_in_memory(const Problem      &problem,
                                      const Communicator &communicator);

  /// The most that 32-bit indices allow, or infinity if the run needs no matrix
  /// from Trilinos on its levels.
  double most_unknowns(const Problem &problem, unsigned int n_ranks);
} // namespace excmg
