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

  /// Whether it is a folder, a TIFF or a .npy array, or is named as an image
  /// is.
  bool is_image(const std::filesystem::path &path);

  /// Enough of a file to tell its format, or nothing if it cannot be read.
  std::string first_bytes(const std::filesystem::path &path);

  /// All bytes of an ordinary file, whatever they are.
  std::string read_file(const std::filesystem::path &path,
                        const std::string           &origin);

  /// The bytes of a file. One that is empty, too large for the memory, or
  /// binary in a format that no reader knows, is refused before it is loaded.
  std::string read_input(const std::filesystem::path &path,
                         const std::string           &origin);
} // namespace excmg
