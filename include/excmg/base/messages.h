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

  /// Whether the character at @p at is a comma that could be meant as a decimal
  /// point: it stands tight between two runs of digits that have no point.
  bool may_be_decimal_comma(std::string_view text, std::size_t at);

  /// A sentence about such a comma, with a space before it, if there is one.
  const char *decimal_comma_hint(std::string_view text);
} // namespace excmg
