#pragma once

#include <excmg/base/plain_text.h>

#include <filesystem>
#include <string>

namespace excmg
{
  /// The text without a pair of quotes around it.
  std::string unquoted(const std::string &text);

  /**
   * The file that @p text names, from @p folder. A name that does not exist as
   * written may stand for the one file that differs from it only by letter case
   * or by what plain_text() changes, and a backslash for a slash.
   */
  std::filesystem::path find_file(const std::filesystem::path &folder,
                                  const std::string           &text,
                                  const std::string           &origin);

  /// A path as one line of plain text, which find_file() understands.
  std::string path_to_string(const std::filesystem::path &path);

  /// The bytes of a file. One that is empty, too large for the memory, or
  /// binary in a format that no reader knows, is refused before it is loaded.
  std::string read_input(const std::filesystem::path &path,
                         const std::string           &origin);
} // namespace excmg
