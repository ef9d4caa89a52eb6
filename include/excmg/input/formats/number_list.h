#pragma once

#include <string>
#include <vector>

/// Text that is numbers alone, as editors, spreadsheets and numpy.savetxt write
/// it: in a column, a row or a table, under comments that start with # or !.
namespace excmg
{
  /// Whether a text starts with a number, where GRDECL has a keyword.
  bool is_number_list(const std::string &text);

  /// The numbers in the order of the file, which must be one for each of
  /// @p n_cells. One line of heading is passed over.
  std::vector<double> read_number_list(const std::string &text,
                                       std::size_t        n_cells,
                                       const std::string &origin);
} // namespace excmg
