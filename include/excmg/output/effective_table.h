#pragma once

#include <excmg/results.h>

namespace excmg
{
  /// The lines that the screen shows of effective properties. Bounds are
  /// rounded outward.
  std::string effective_table(const EffectiveResults &results);
} // namespace excmg
