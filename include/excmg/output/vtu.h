#pragma once

#include <excmg/output/fields.h>
#include <excmg/output/folder/output_folder.h>

namespace excmg
{
  /// Writes solution.vtu, or on several ranks solution.pvtu and its pieces, and
  /// returns that name. deal.II's DataOut would round coordinates to single
  /// precision, which cannot place UTM coordinates.
  std::string write_vtu(const Fields      &fields,
                        OutputFolder      &folder,
                        const std::string &stem = "solution");

  /// Writes cells without fields, from this rank alone.
  void write_cells(Piece piece, OutputFolder &folder, const std::string &name);

  /// All that write_vtu() may write.
  std::vector<std::string> vtu_files(const std::string &stem,
                                     unsigned int       n_ranks);
} // namespace excmg
