#pragma once

#include <string>
#include <string_view>

/// Tells formats apart by their first bytes, since names such as .msh and .dat
/// are used for many.
namespace excmg
{
  bool is_npy(std::string_view bytes);
  bool is_tiff(std::string_view bytes);
  bool is_gmsh(std::string_view bytes);

  /// Refuses a file that starts as a format which we do not read, or that is
  /// binary and of no known format. @p name is the file's.
  void refuse_other_binary(std::string_view   start,
                           const std::string &name,
                           const std::string &origin);

  /// These refuse a text that could not be read, if it is of another program's
  /// format. Its flaws as one of ours would mislead.
  void refuse_other_mesh(const std::string &text, const std::string &origin);
  void refuse_other_data(const std::string &text, const std::string &origin);
} // namespace excmg
