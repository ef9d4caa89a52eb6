#pragma once

#include "draw.h"

namespace excmg::test
{
  std::vector<Family> engineering_families();

  /// In Neumann's solution for two alike phases, the front lies at this
  /// multiple of 2 sqrt(diffusivity t). It takes the Stefan numbers of both.
  double neumann_front(double of_solid, double of_melt);
} // namespace excmg::test
