#pragma once

#include <excmg/base/errors.h>
#include <excmg/base/point.h>
#include <excmg/input/formats/tiff/page.h>

#include <optional>

namespace excmg::tif
{
  /// How the stored rows and columns of a page lie along x and y.
  class Placement
  {
  public:
    /// By the tags of a map, and otherwise by the page's orientation.
    Placement(const File &file, const Page &page);

    /// Whether stored rows run along y.
    bool is_transposed = false;

    /// The lowest and the highest corner, if it is a map.
    std::optional<std::pair<Point, Point>> on_map;

    /// What the user should hear of it.
    std::string remark;

    /// The pixels along x and y.
    std::array<std::int64_t, 2> size() const;

    /// Adds the stored values to a list, with x fastest.
    void append(const std::vector<double> &stored,
                std::vector<double>       &values) const;

  private:
    bool place_on_map(const File &file);

    std::int64_t        width;
    std::int64_t        height;
    std::array<bool, 2> runs_backward{};
  };
} // namespace excmg::tif
