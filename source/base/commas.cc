#include <excmg/base/commas.h>

#include <algorithm>

namespace excmg
{
  bool may_be_decimal_comma(const std::string_view text, const std::size_t at)
  {
    if (text[at] != ',')
      return false;
    const auto is_digit = [](const char c) { return c >= '0' && c <= '9'; };
    const auto before   = std::make_reverse_iterator(text.begin() + at);
    const auto after    = text.begin() + at + 1;
    const auto left     = std::find_if_not(before, text.rend(), is_digit);
    const auto right    = std::find_if_not(after, text.end(), is_digit);
    // Digits that follow a letter end a name or an exponent.
    const bool starts_number =
      left == text.rend() || std::string_view(" ,;(+-*/^<>=?:&|").find(*left) !=
                               std::string_view::npos;
    return left != before && right != after && starts_number &&
           (right == text.end() || *right != '.');
  }

  const char *decimal_comma_hint(const std::string_view text)
  {
    for (std::size_t at = 0; at < text.size(); ++at)
      if (may_be_decimal_comma(text, at))
        return " Write decimals with a point, not a comma.";
    return "";
  }
} // namespace excmg
