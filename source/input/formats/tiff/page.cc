#include <excmg/base/encoding.h>
#include <excmg/base/errors.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/tiff/page.h>

#include <tiffio.h>

#include <algorithm>
#include <map>

namespace excmg::tif
{
  namespace
  {
    /// Beside red, green and blue, a fourth sample is the opacity even if the
    /// file does not say so.
    std::size_t count_colours(const File &file)
    {
      const std::size_t    n       = file.short_tag(TIFFTAG_SAMPLESPERPIXEL);
      std::uint16_t        n_extra = 0;
      const std::uint16_t *kinds   = nullptr;
      TIFFGetField(file.get(), TIFFTAG_EXTRASAMPLES, &n_extra, &kinds);
      const bool has_opacity =
        (n == 4 && file.short_tag(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_RGB) ||
        (n > 1 && n_extra > 0 && kinds[n_extra - 1] != EXTRASAMPLE_UNSPECIFIED);
      return has_opacity ? n - 1 : n;
    }

    NumberType type_of(const File &file)
    {
      const std::uint16_t format = file.short_tag(TIFFTAG_SAMPLEFORMAT);
      return {format == SAMPLEFORMAT_IEEEFP ? 'f' :
              format == SAMPLEFORMAT_INT    ? 'i' :
              format <= SAMPLEFORMAT_VOID   ? 'u' :
                                              '?',
              file.short_tag(TIFFTAG_BITSPERSAMPLE) / 8U, false};
    }

    std::string name_of_compression(const std::uint16_t scheme)
    {
      const std::map<std::uint16_t, const char *> names = {
        {33003, "JPEG 2000"}, {33005, "JPEG 2000"}, {34712, "JPEG 2000"},
        {34887, "LERC"},      {34925, "LZMA"},      {50000, "Zstandard"},
        {50001, "WebP"},      {50002, "JPEG XL"}};
      return names.count(scheme) > 0 ? names.at(scheme) :
                                       fmt::format("scheme {}", scheme);
    }
  } // namespace

  Page::Page(const File &file)
    : width(file.long_tag(TIFFTAG_IMAGEWIDTH))
    , height(file.long_tag(TIFFTAG_IMAGELENGTH))
    , n_samples(file.short_tag(TIFFTAG_SAMPLESPERPIXEL))
    , n_colours(count_colours(file))
    , file(file)
    , is_tiled(TIFFIsTiled(file.get()) != 0)
    , tile_width(is_tiled ? file.long_tag(TIFFTAG_TILEWIDTH) : width)
    , tile_height(is_tiled ? file.long_tag(TIFFTAG_TILELENGTH) :
                             std::min<std::size_t>(
                               file.long_tag(TIFFTAG_ROWSPERSTRIP), height))
    , n_bits(file.short_tag(TIFFTAG_BITSPERSAMPLE))
    , type(type_of(file))
  {
    check_kind();
    if (width * height == 0 || tile_width * tile_height == 0 || n_samples == 0)
      refuse(file.origin, "a page has no pixels. Save the image again.");
    if (file.long_tag(TIFFTAG_IMAGEDEPTH) > 1)
      refuse(file.origin,
             "a page holds a whole volume. Save a page for each z.");

    // Tiles may overhang a small page, but not by gigabytes.
    constexpr std::size_t overhang = 4096;
    if (tile_width > width + overhang || tile_height > height + overhang)
      refuse(
        file.origin,
        "its tiles of {} by {} pixels dwarf its pages. Save the image again.",
        tile_width, tile_height);
    limits::check_array_size(
      static_cast<double>(std::max(width, tile_width)) *
        static_cast<double>(std::max(height, tile_height)) *
        static_cast<double>(n_samples),
      file.origin);
  }

  void Page::check_kind() const
  {
    const std::uint16_t compression = file.short_tag(TIFFTAG_COMPRESSION);
    if (TIFFIsCODECConfigured(compression) == 0)
      refuse(
        file.origin,
        "it is compressed with {}, which libtiff cannot unpack here. Save it "
        "uncompressed, or with LZW or Deflate.",
        name_of_compression(compression));

    const bool is_packed =
      (type.kind == 'u' || type.kind == 'i') && n_bits > 0 && n_bits < 32;
    if (!is_packed && (n_bits % 8 != 0 || n_bits > 64 || !type.is_known()))
      refuse(file.origin,
             "its pixels have {} bits, or are complex. Save it with 1, 8, "
             "16, 32 or 64 bits.",
             n_bits);

    const std::uint16_t model = file.short_tag(TIFFTAG_PHOTOMETRIC);
    if (model == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG)
      TIFFSetField(file.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    else if (n_colours > 1 && model > PHOTOMETRIC_RGB)
      refuse(file.origin,
             "it has {} channels, which are not red, green and blue. Save it "
             "as a grey image.",
             n_colours);
  }

  void Page::convert(const char *row, const std::size_t n, double *values) const
  {
    if (n_bits % 8 == 0 && type.is_known())
      return type.convert(row, n, values);

    // Bits run from the highest of each byte. But libtiff has put the three
    // bytes of a 24-bit number in the machine's order.
    const bool is_reversed = n_bits == 24 && is_little_endian;
    for (std::size_t i = 0; i < n; ++i)
      {
        std::int64_t number = 0;
        for (std::size_t b = 0; b < n_bits; ++b)
          {
            const std::size_t bit =
              i * n_bits + (is_reversed ? 16 - b / 8 * 8 + b % 8 : b);
            const int value =
              static_cast<unsigned char>(row[bit / 8]) >> (7 - bit % 8) & 1;
            number = 2 * number + (b == 0 && type.kind == 'i' ? -value : value);
          }
        values[i] = static_cast<double>(number);
      }
  }

  // The list grows by rows of tiles, so a header that lies costs little.
  std::vector<double> Page::read_plane(const std::uint16_t plane,
                                       const std::size_t   n_together) const
  {
    const std::size_t row_bytes = (tile_width * n_together * n_bits + 7) / 8;
    const std::size_t size      = row_bytes * tile_height;
    const std::unique_ptr<char, decltype(&_TIFFfree)> tile(
      static_cast<char *>(_TIFFmalloc(static_cast<tmsize_t>(size))), _TIFFfree);

    std::vector<double> values;
    values.reserve(width * height * n_together);
    for (std::size_t y = 0; y < height; y += tile_height)
      for (std::size_t x = 0; x < width; x += tile_width)
        {
          const std::size_t n_rows = std::min(tile_height, height - y);
          if (!tile ||
              !file.decode(is_tiled ?
                             TIFFComputeTile(file.get(), x, y, 0, plane) :
                             TIFFComputeStrip(file.get(), y, plane),
                           tile.get(), size, n_rows * row_bytes))
            file.refuse_as_damaged();
          values.resize((y + n_rows) * width * n_together);
          for (std::size_t row = 0; row < n_rows; ++row)
            convert(tile.get() + row * row_bytes,
                    std::min(tile_width, width - x) * n_together,
                    &values[((y + row) * width + x) * n_together]);
        }
    return values;
  }

  Page::Pixels Page::read() const
  {
    if (n_samples == 1)
      return {read_plane(0, 1)};

    const bool are_together =
      file.short_tag(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG;
    const std::vector<double> all =
      are_together ? read_plane(0, n_samples) : std::vector<double>();
    Pixels pixels;
    for (std::size_t s = 0; s < n_samples; ++s)
      {
        std::vector<double> sample =
          are_together ? std::vector<double>(width * height) : read_plane(s, 1);
        for (std::size_t i = 0; i < sample.size() && are_together; ++i)
          sample[i] = all[i * n_samples + s];

        if (s == 0)
          pixels.values = std::move(sample);
        else if (s == n_colours)
          pixels.opacity_varies =
            std::adjacent_find(sample.begin(), sample.end(),
                               std::not_equal_to<>()) != sample.end();
        else if (sample != pixels.values)
          refuse(
            file.origin,
            "it has {} channels that differ. Save it as a grey image, with one "
            "number "
            "a pixel. For slices, tifffile needs photometric='minisblack'.",
            n_colours);
      }
    return pixels;
  }
} // namespace excmg::tif
