#pragma once

#include <excmg/problem/problem.h>

namespace excmg::voxels
{
  /// The bytes that the lower bound of an effective diffusion takes on a level.
  double memory_of_lower_bound(const Problem &problem, unsigned int level);

  /// Those that the engine takes for both bounds.
  double memory_needed(const Problem &problem, unsigned int finest);
} // namespace excmg::voxels
