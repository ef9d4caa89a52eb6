#pragma once

#include <excmg/method/results.h>

namespace excmg
{
  /// The text of results.json.
  std::string to_json(const Results &results);
} // namespace excmg
