#pragma once

#include <excmg/input/formats/tiff/tiff.h>

#include <filesystem>

namespace excmg
{
  /// The TIFF files of a folder in natural order, with s2 before s10. Other
  /// files are passed over.
  std::vector<std::filesystem::path>
  list_slices(const std::filesystem::path &folder,
              const std::string           &origin,
              Warnings                    &warnings);

  /// Stacks such files along z.
  Image read_slices(const std::vector<std::filesystem::path> &files,
                    const std::string                        &origin,
                    Warnings                                 &warnings);
} // namespace excmg
