#pragma once

#include <excmg/base/point.h>
#include <excmg/input/formats/tiff/page.h>

#include <optional>

namespace excmg::tif
{
  /// The size of a voxel, as a file gives it.
  struct Calibration
  {
    /// It is 0 along an axis for which the file gives none.
    Point       size{};
    std::string unit;
  };

  /// What a description says that the pages are. TIFF itself does not tell.
  struct Stack
  {
    double n_slices   = 1;
    double n_channels = 1;
    double n_times    = 1;

    /// Along axes that have no name.
    std::vector<double> other_counts;

    /// The images in the file, if there are several and not all are one slice.
    double n_images = 1;

    /// The page of each slice, if the description lists them.
    std::vector<std::size_t> order;

    std::optional<Calibration> calibration;

    /// What else it says that is not applied.
    std::string remark;

    double n_pages() const;
  };

  /// From the description of the present page, as ImageJ, OME or tifffile write
  /// it, and from its resolution.
  Stack describe(const File &file, const Page &page);

  /// @p xml is an OME description.
  Stack describe_ome(const std::string &xml);
} // namespace excmg::tif
