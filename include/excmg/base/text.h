#pragma once

#include <excmg/base/point.h>

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace excmg
{
  /// The bytes of a file. @p origin names the entry that asked for it.
  std::string read_file(const std::filesystem::path &path,
                        const std::string           &origin);

  /**
   * Text as users save it, turned into UTF-8 with \n line ends. It may come as
   * UTF-8, UTF-16 or Windows-1252. Tabs, no-break spaces and typographic minus
   * signs become their plain kin.
   */
  std::string plain_text(std::string_view bytes);

  std::string lower_case(std::string_view text);

  /// The text without outer spaces, and with single spaces between its words.
  std::string tidy(std::string_view text);

  /// Whether two names differ by no more than letter case and spacing.
  bool same_name(std::string_view a, std::string_view b);

  /// The tidied pieces between separators that stand outside parentheses.
  std::vector<std::string> split(std::string_view text, char separator);

  /// The number that a word spells, in any locale. Takes Fortran's 1.0D-3.
  std::optional<double> to_number(std::string_view word);

  /// A sentence that offers the nearest of the valid names, or lists them.
  std::string suggest(std::string_view                name,
                      const std::vector<std::string> &valid);

  /// "(x, y)", for messages.
  std::string to_string(const Point &point, unsigned int dim);

  /// "1.2 GB", for messages.
  std::string bytes_to_string(double bytes);
} // namespace excmg
