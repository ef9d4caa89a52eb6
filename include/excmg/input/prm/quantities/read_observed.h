#pragma once

#include <excmg/input/prm/syntax/section.h>
#include <excmg/problem/problem.h>

namespace excmg
{
  /// See Probe::observed. It has the rows of a table that lie inside the run.
  std::vector<std::array<double, 2>> read_observed(const Entry   &entry,
                                                   const Names   &constants,
                                                   const Problem &problem);
} // namespace excmg
