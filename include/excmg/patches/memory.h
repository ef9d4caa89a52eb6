#pragma once

#include <excmg/problem/problem.h>

namespace excmg::patches
{
  /// The bytes that all ranks need together if @p finest is the last level.
  double memory_needed(const Problem &problem,
                       unsigned int   finest,
                       unsigned int   n_ranks);
} // namespace excmg::patches
