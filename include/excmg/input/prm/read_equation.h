#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/domain.h>
#include <excmg/problem/equation.h>

namespace excmg
{
  /// The coefficients of all materials and the conditions of all boundaries.
  Equation read_equation(ParameterFile &prm,
                         const Names   &constants,
                         const Names   &names,
                         const Domain  &domain);
} // namespace excmg
