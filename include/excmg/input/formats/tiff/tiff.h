#pragma once

#include <excmg/base/errors.h>
#include <excmg/input/formats/tiff/stack.h>

namespace excmg
{
  /// An array, with what its file says of its place.
  struct Image
  {
    Array                           array;
    std::optional<tif::Calibration> calibration;

    /// The lowest and the highest corner, if it is a map.
    std::optional<std::pair<Point, Point>> on_map;
  };

  /// The stored values of a grey or indexed image. Columns are x, rows y and
  /// pages z, as viewers show them. The top row has the lowest y, unless the
  /// image is a map.
  Image read_tiff(std::string_view   bytes,
                  const std::string &origin,
                  Warnings          &warnings);
} // namespace excmg
