#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/problem.h>

namespace excmg
{
  /// Reads the materials, boundaries, time and equation into a problem that has
  /// its mesh and data. @p names are those of fields, to which it adds t.
  void read_physics(ParameterFile &prm,
                    const Names   &constants,
                    Names          names,
                    Problem       &problem);
} // namespace excmg
