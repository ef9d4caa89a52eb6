#pragma once

#include <excmg/input/formats/tiff/tiff.h>
#include <excmg/problem/domain.h>

namespace excmg
{
  /// Lays an array over the mesh. Warns if its shape, or what its file says of
  /// its size and place, suggests that it was meant otherwise.
  CellData place_array(Image              image,
                       const Domain      &domain,
                       const std::string &origin,
                       Warnings          &warnings);
} // namespace excmg
