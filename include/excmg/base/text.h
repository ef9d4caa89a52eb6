#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace excmg
{

  std::string lower_case(std::string_view text);

  /// The text without outer spaces, and with single spaces between its words.
  std::string tidy(std::string_view text);

  /// Whether two names differ by no more than letter case and spacing.
  bool same_name(std::string_view a, std::string_view b);

  /// The tidied pieces between separators that stand outside parentheses.
  std::vector<std::string> split(std::string_view text, char separator);

  /// The number that a word spells, in any locale. Takes Fortran's 1.0D-3.
  std::optional<double> to_number(std::string_view word);

} // namespace excmg
