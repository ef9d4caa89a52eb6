#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/problem.h>

namespace excmg
{
  /// Warns of entries that only the whole problem shows to have no effect.
  void warn_of_idle_entries(ParameterFile &prm,
                            const Names   &constants,
                            const Problem &problem);
} // namespace excmg
