#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/problem.h>

namespace excmg
{
  /// It comes after all the quantities that their formulas may name.
  void read_derived(const ParameterFile &prm,
                    const Names         &constants,
                    Problem             &problem);
} // namespace excmg
