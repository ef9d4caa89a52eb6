#pragma once

#include <excmg/input/formats/array.h>

#include <string_view>

namespace excmg
{
  /// A NumPy array of real, integer or boolean numbers, with up to 3 axes.
  Array read_npy(std::string_view bytes, const std::string &origin);
} // namespace excmg
