#pragma once

#include <optional>
#include <string>
#include <vector>

/// The cells of a text table, and the ways in which they spell numbers.
namespace excmg::csv
{
  /// A line that has a cell, without the empty ones at its end.
  struct Row
  {
    std::size_t              line;
    std::vector<std::string> cells;
  };

  struct Sheet
  {
    /// Finds the separator from the lines that start with a number. Drops
    /// comments at the ends of lines, and empty columns on the left.
    explicit Sheet(const std::string &bytes);

    /// A space stands for any run of them.
    char             separator = ',';
    std::vector<Row> rows;
  };

  /// The number in a cell, if @p mark is the decimal mark. The other of point
  /// and comma may group thousands, as spaces and apostrophes may.
  std::optional<double> number_in(const std::string &cell, char mark);

  inline bool is_number(const std::string &cell)
  {
    return number_in(cell, '.') || number_in(cell, ',');
  }
} // namespace excmg::csv
