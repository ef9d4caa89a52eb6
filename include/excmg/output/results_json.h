#pragma once

#include <excmg/results.h>

namespace excmg
{
  /// The text of results.json.
  std::string to_json(const Results &results);
} // namespace excmg
