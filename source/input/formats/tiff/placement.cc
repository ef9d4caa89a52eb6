#include <excmg/input/formats/tiff/placement.h>

#include <tiffio.h>

#include <cmath>

namespace excmg::tif
{
  namespace
  {
    /// GeoTIFF's tags.
    constexpr std::uint32_t pixel_scale    = 33550;
    constexpr std::uint32_t tie_points     = 33922;
    constexpr std::uint32_t transformation = 34264;
    constexpr std::uint32_t geo_keys       = 34735;

    /// The place of the first pixel's outer corner, and the steps from column
    /// to column and from row to row.
    struct MapFrame
    {
      Point corner;
      Point along_row;
      Point down_column;
    };

    /// Keys come in fours, of which the first names one and the last is its
    /// value.
    bool counts_from_centers(const File &file)
    {
      constexpr double          raster_type    = 1025;
      constexpr double          pixel_is_point = 2;
      const std::vector<double> keys           = file.numbers(geo_keys);
      for (std::size_t k = 4; k + 3 < keys.size(); k += 4)
        if (keys[k] == raster_type)
          return keys[k + 3] == pixel_is_point;
      return false;
    }

    /// As in GDAL, a scale comes before a matrix, and has north up whatever its
    /// sign.
    std::optional<MapFrame> frame_of(const File &file)
    {
      const std::vector<double> scale  = file.numbers(pixel_scale);
      std::vector<double>       tie    = file.numbers(tie_points);
      const std::vector<double> matrix = file.numbers(transformation);
      tie.resize(6);

      MapFrame frame{};
      if (scale.size() >= 2 && scale[0] * scale[1] != 0)
        {
          const double height = std::abs(scale[1]);
          frame = {{tie[3] - tie[0] * scale[0], tie[4] + tie[1] * height, 0},
                   {scale[0], 0, 0},
                   {0, -height, 0}};
        }
      else if (matrix.size() == 16)
        frame = {{matrix[3], matrix[7], 0},
                 {matrix[0], matrix[4], 0},
                 {matrix[1], matrix[5], 0}};

      const double area = length(cross(frame.along_row, frame.down_column));
      if (!(area > 0) || !std::isfinite(area + length(frame.corner)))
        return std::nullopt;
      if (counts_from_centers(file))
        frame.corner = moved(moved(frame.corner, -0.5, frame.along_row), -0.5,
                             frame.down_column);
      return frame;
    }
  } // namespace

  Placement::Placement(const File &file, const Page &page)
    : width(static_cast<std::int64_t>(page.width))
    , height(static_cast<std::int64_t>(page.height))
  {
    if (place_on_map(file))
      return;

    // From 1 to 4, the first pixel is seen at the top left, the top right, the
    // bottom right and the bottom left. From 5 to 8 it is too, with rows
    // upright.
    const unsigned int orientation = file.short_tag(TIFFTAG_ORIENTATION);
    if (orientation >= 2 && orientation <= 8)
      {
        const unsigned int corner = (orientation - 1) % 4;
        is_transposed             = orientation > 4;
        runs_backward             = {corner == 1 || corner == 2, corner >= 2};
        remark                    = fmt::format(
                             "it is turned as its Orientation tag ({}) says, so that the row "
                                                "which viewers show on top has the lowest y.",
                             orientation);
      }
    if (!file.numbers(tie_points).empty())
      remark = "its ground control points are not applied, so its first row "
               "has the lowest y. "
               "Make a plain map of it, for instance with gdalwarp.";
  }

  bool Placement::place_on_map(const File &file)
  {
    const std::optional<MapFrame> frame = frame_of(file);
    if (!frame)
      return false;
    const auto &[corner, along_row, down_column] = *frame;
    is_transposed        = std::abs(along_row[1]) > std::abs(along_row[0]);
    const Point &along_x = is_transposed ? down_column : along_row;
    const Point &along_y = is_transposed ? along_row : down_column;
    runs_backward        = {along_x[0] < 0, along_y[1] < 0};
    on_map               = bounding_box(
                    std::array{corner,
                 moved(moved(corner, static_cast<double>(width), along_row),
                                     static_cast<double>(height), down_column)},
                    2);

    // A slant that moves no pixel by a hundredth of itself is round-off.
    const double slant = std::max(std::abs(along_x[1] / along_x[0]),
                                  std::abs(along_y[0] / along_y[1]));
    if (!(slant * static_cast<double>(std::max(width, height)) < 0.01))
      remark = fmt::format(
        "it is a map that is rotated by {:.3g} degrees, which is not applied. "
        "Put north up, for instance with gdalwarp.",
        std::atan(slant) * 180 / M_PI);
    else if (is_transposed || runs_backward[0] || runs_backward[1])
      remark = "it is a GeoTIFF, and is turned to lie as on its map, with "
               "north at the highest y.";
    return true;
  }

  std::array<std::int64_t, 2> Placement::size() const
  {
    return {is_transposed ? height : width, is_transposed ? width : height};
  }

  void Placement::append(const std::vector<double> &stored,
                         std::vector<double>       &values) const
  {
    if (!is_transposed && !runs_backward[0] && !runs_backward[1])
      {
        values.insert(values.end(), stored.begin(), stored.end());
        return;
      }
    const auto [nx, ny] = size();
    for (std::int64_t y = 0; y < ny; ++y)
      for (std::int64_t x = 0; x < nx; ++x)
        {
          const std::int64_t i = runs_backward[0] ? nx - 1 - x : x;
          const std::int64_t j = runs_backward[1] ? ny - 1 - y : y;
          values.push_back(
            stored[is_transposed ? i * width + j : j * width + i]);
        }
  }
} // namespace excmg::tif
