#pragma once

#include <string>

namespace excmg
{
  /// A text as one cell of a CSV file, in quotes if it needs them.
  inline std::string csv_cell(const std::string &text)
  {
    if (text.find_first_of("\",;\t\r\n") == std::string::npos)
      return text;
    std::string cell = "\"";
    for (const char c : text)
      cell.append(c == '"' ? 2 : 1, c);
    return cell + '"';
  }
} // namespace excmg
