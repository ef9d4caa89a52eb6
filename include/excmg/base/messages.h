#pragma once

#include <excmg/base/point.h>

#include <string>
#include <string_view>
#include <vector>

/// Phrases for refusals and warnings.
namespace excmg
{
  /// A sentence that offers the nearest of the valid names, or lists them.
  std::string suggest(std::string_view                name,
                      const std::vector<std::string> &valid);

  /// "(x, y)".
  std::string to_string(const Point &point, unsigned int dim);

  /// "1.2 GB".
  std::string bytes_to_string(double bytes);
} // namespace excmg
