#pragma once

#include <excmg/input/formats/array.h>

#include <filesystem>
#include <optional>

namespace excmg
{
  /// The little-endian type with a name of NumPy's, such as uint16.
  std::optional<NumberType> number_type_called(const std::string &name);

  /// A file that holds nothing but the numbers of an array, with x fastest. One
  /// of another size is refused before it is read.
  Array read_raw(const std::filesystem::path &path,
                 const std::vector<double>   &shape,
                 const NumberType            &type,
                 const std::string           &origin);
} // namespace excmg
