#pragma once

#include <string_view>

namespace excmg
{
  /// Whether the character at @p at is a comma that could be meant as a decimal
  /// point: it stands tight between two runs of digits that have no point.
  bool may_be_decimal_comma(std::string_view text, std::size_t at);

  /// A sentence about such a comma, with a space before it, if there is one.
  const char *decimal_comma_hint(std::string_view text);
} // namespace excmg
