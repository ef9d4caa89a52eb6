#pragma once

#include <excmg/input/formats/array.h>

#include <string_view>

namespace excmg
{
  bool is_tiff(std::string_view bytes);

  /// The stored values of a grey or indexed image. Columns are x, rows y and
  /// pages z, each counted as in the file.
  Array read_tiff(std::string_view bytes, const std::string &origin);
} // namespace excmg
