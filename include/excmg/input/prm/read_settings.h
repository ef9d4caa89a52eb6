#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/problem.h>

namespace excmg
{
  /// Reads `Solver` and `Output` into a problem that already has its mesh.
  void
  read_settings(ParameterFile &prm, const Names &constants, Problem &problem);
} // namespace excmg
