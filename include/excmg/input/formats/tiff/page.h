#pragma once

#include <excmg/input/formats/array.h>
#include <excmg/input/formats/tiff/tiff_file.h>

namespace excmg::tif
{
  /// The pixels of a file's present page. A strip is a tile as wide as the
  /// page.
  class Page
  {
  public:
    /// Refuses pixels that are of no kind that we read.
    explicit Page(const File &file);

    const std::size_t width;
    const std::size_t height;

    /// The numbers of a pixel, and those of them that are not its opacity.
    const std::size_t n_samples;
    const std::size_t n_colours;

    struct Pixels
    {
      /// As they are stored, row by row. All colours must be equal.
      std::vector<double> values;
      bool                opacity_varies = false;
    };
    Pixels read() const;

  private:
    void check_kind() const;

    /// Of one sample, or of all if they lie together.
    void convert(const char *row, std::size_t n, double *values) const;
    std::vector<double> read_plane(std::uint16_t plane,
                                   std::size_t   n_together) const;

    const File        &file;
    const bool         is_tiled;
    const std::size_t  tile_width;
    const std::size_t  tile_height;
    const unsigned int n_bits;
    const NumberType   type;
  };
} // namespace excmg::tif
