#pragma once

#include <excmg/base/errors.h>

namespace excmg
{
  /// The first column of a table, which increases, and one other.
  struct Columns
  {
    std::vector<double> first;
    std::vector<double> chosen;
  };

  /**
   * Reads numbers as spreadsheets and loggers save them. @p column is a
   * heading, or a number from 1, and @p column_origin the entry that gave it.
   * What could be read in two ways is refused with its line.
   */
  Columns read_csv(const std::string &bytes,
                   const std::string &column,
                   const std::string &origin,
                   const std::string &column_origin,
                   Warnings          &warnings);
} // namespace excmg
