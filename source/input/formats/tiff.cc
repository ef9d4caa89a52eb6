#include <excmg/base/errors.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/tiff.h>

#include <tiffio.h>

#include <algorithm>
#include <memory>

namespace excmg
{
  namespace
  {
    bool library_failed = false;

    /// libtiff reports a broken chain of pages only through its handler.
    void note_failure(const char *, const char *, va_list)
    {
      library_failed = true;
    }

    /// Lets libtiff read a file that is already in memory.
    struct Source
    {
      std::string_view bytes;
      toff_t           at = 0;

      static Source &of(thandle_t handle)
      {
        return *static_cast<Source *>(handle);
      }

      TIFF *open()
      {
        return TIFFClientOpen(
          "image", "rm", this,
          [](thandle_t handle, void *target, const tmsize_t size) -> tmsize_t {
            auto &[bytes, at] = of(handle);
            const std::size_t n =
              at < bytes.size() ?
                bytes.copy(static_cast<char *>(target), size, at) :
                0;
            at += n;
            return static_cast<tmsize_t>(n);
          },
          [](thandle_t, void *, tmsize_t) -> tmsize_t { return -1; },
          [](thandle_t handle, const toff_t offset, const int whence) {
            auto &[bytes, at] = of(handle);
            return at         = offset + (whence == SEEK_SET ? 0 :
                                          whence == SEEK_CUR ? at :
                                                               bytes.size());
          },
          [](thandle_t) { return 0; },
          [](thandle_t handle) -> toff_t { return of(handle).bytes.size(); },
          nullptr, nullptr);
      }
    };

    template <typename Value>
    Value tag(TIFF *file, const std::uint32_t name)
    {
      Value value = 0;
      TIFFGetFieldDefaulted(file, name, &value);
      return value;
    }

    /// The layout of the present page. A strip is a tile as wide as the page.
    struct Page
    {
      Page(TIFF *file, const std::string &origin)
        : width(tag<std::uint32_t>(file, TIFFTAG_IMAGEWIDTH))
        , height(tag<std::uint32_t>(file, TIFFTAG_IMAGELENGTH))
        , tiled(TIFFIsTiled(file) != 0)
        , tile_width(tiled ? tag<std::uint32_t>(file, TIFFTAG_TILEWIDTH) :
                             width)
        , tile_height(
            tiled ? tag<std::uint32_t>(file, TIFFTAG_TILELENGTH) :
                    std::min<std::size_t>(
                      tag<std::uint32_t>(file, TIFFTAG_ROWSPERSTRIP), height))
        , n_bits(tag<std::uint16_t>(file, TIFFTAG_BITSPERSAMPLE))
      {
        const auto format = tag<std::uint16_t>(file, TIFFTAG_SAMPLEFORMAT);
        type              = {format == SAMPLEFORMAT_IEEEFP ? 'f' :
                             format == SAMPLEFORMAT_INT    ? 'i' :
                                                             'u',
                n_bits / 8, false};
        if (const auto n = tag<std::uint16_t>(file, TIFFTAG_SAMPLESPERPIXEL);
            n != 1)
          refuse(origin,
                 "it has {} channels. Save it as a grey image, with one number "
                 "a pixel.",
                 n);
        const bool packed =
          type.kind == 'u' && (n_bits == 1 || n_bits == 2 || n_bits == 4);
        if (format > SAMPLEFORMAT_VOID ||
            (!packed && (n_bits % 8 != 0 || n_bits > 64 || !type.is_known())))
          refuse(origin,
                 "its pixels have {} bits, or are complex. Save it with 1, 8, "
                 "16, 32 or 64 bits.",
                 n_bits);
        if (width * height == 0 || tile_width * tile_height == 0)
          refuse(origin, "a page has no pixels. Save the image again.");
        if (tag<std::uint32_t>(file, TIFFTAG_IMAGEDEPTH) > 1)
          refuse(origin,
                 "a page holds a whole volume. Save a page for each z.");
        // Tiles may overhang a small page, but not by gigabytes.
        constexpr std::size_t overhang = 4096;
        if (tile_width > width + overhang || tile_height > height + overhang)
          refuse(origin,
                 "its tiles of {} by {} pixels dwarf its pages. Save the image "
                 "again.",
                 tile_width, tile_height);
        limits::check_array_size(static_cast<double>(tile_width) *
                                   static_cast<double>(tile_height),
                                 origin);
      }

      void convert(const char *row, const std::size_t n, double *values) const
      {
        if (n_bits >= 8)
          return type.convert(row, n, values);
        for (std::size_t i = 0; i < n; ++i)
          values[i] = static_cast<unsigned char>(row[i * n_bits / 8]) >>
                        (8 - n_bits - i * n_bits % 8) &
                      ((1U << n_bits) - 1);
      }

      /// Grows the list by rows of tiles, so a header that lies costs little.
      bool read(TIFF *file, std::vector<double> &values) const
      {
        const std::size_t row_bytes = (tile_width * n_bits + 7) / 8;
        const auto        size = static_cast<tmsize_t>(row_bytes * tile_height);
        const std::size_t start = values.size();
        const std::unique_ptr<char, decltype(&_TIFFfree)> tile(
          static_cast<char *>(_TIFFmalloc(size)), _TIFFfree);
        for (std::size_t y = 0; y < height; y += tile_height)
          for (std::size_t x = 0; x < width; x += tile_width)
            {
              const std::size_t n_rows = std::min(tile_height, height - y);
              if (!tile ||
                  (tiled ?
                     TIFFReadEncodedTile(file,
                                         TIFFComputeTile(file, x, y, 0, 0),
                                         tile.get(), size) :
                     TIFFReadEncodedStrip(file, TIFFComputeStrip(file, y, 0),
                                          tile.get(), size)) <
                    static_cast<tmsize_t>(n_rows * row_bytes))
                return false;
              values.resize(start + (y + n_rows) * width);
              for (std::size_t row = 0; row < n_rows; ++row)
                convert(tile.get() + row * row_bytes,
                        std::min(tile_width, width - x),
                        &values[start + (y + row) * width + x]);
            }
        return true;
      }

      std::size_t  width;
      std::size_t  height;
      bool         tiled;
      std::size_t  tile_width;
      std::size_t  tile_height;
      unsigned int n_bits;
      NumberType   type;
    };

    /// ImageJ stores channels and times as pages, and lists only the first page
    /// of a stack beyond 4 GB. Its description tells.
    void check_stack(TIFF              *file,
                     const std::size_t  n_pages,
                     const std::string &origin)
    {
      const char *text = "";
      TIFFGetField(file, TIFFTAG_IMAGEDESCRIPTION, &text);
      const std::string_view description = text;
      const auto             count       = [&](const std::string &key) {
        const std::size_t at = description.find('\n' + key + '=');
        if (description.substr(0, 7) != "ImageJ=" || at == std::string::npos)
          return 1.;
        const std::string_view rest = description.substr(at + key.size() + 2);
        return to_number(rest.substr(0, rest.find('\n'))).value_or(1);
      };
      if (count("images") > static_cast<double>(n_pages) ||
          description.find("\"truncated\": true") != std::string::npos)
        refuse(origin,
               "it describes more pages than the {} that it lists. Copy it "
               "again, or save it as BigTIFF or .npy.",
               n_pages);
      if (int(count("channels") > 1) + int(count("slices") > 1) +
            int(count("frames") > 1) >
          1)
        refuse(origin, "its pages mix channels or times with slices. Save one "
                       "channel at one time.");
    }

    bool is_thumbnail(TIFF *file)
    {
      return (tag<std::uint32_t>(file, TIFFTAG_SUBFILETYPE) &
              (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) != 0;
    }

    void add_page(TIFF *file, Array &array, const std::string &origin)
    {
      const Page                      page(file, origin);
      const std::vector<std::int64_t> shape = {
        static_cast<std::int64_t>(page.width),
        static_cast<std::int64_t>(page.height), array.shape[2]};
      if (array.shape[2] == 0)
        {
          const std::size_t n_pages = TIFFNumberOfDirectories(file);
          const double      n_values =
            static_cast<double>(page.width * page.height) *
            static_cast<double>(n_pages);
          check_stack(file, n_pages, origin);
          limits::check_array_size(n_values, origin);
          array.values.reserve(static_cast<std::size_t>(n_values));
          array.shape = shape;
        }
      if (shape != array.shape)
        refuse(origin,
               "page {} has {} by {} pixels, but the first has {} by {}. "
               "Make them all one size.",
               shape[2] + 1, shape[0], shape[1], array.shape[0],
               array.shape[1]);
      if (!library_failed && !page.read(file, array.values))
        library_failed = true;
      ++array.shape[2];
    }
  } // namespace

  bool is_tiff(const std::string_view bytes)
  {
    using namespace std::string_view_literals;
    const std::string_view magic = bytes.substr(0, 4);
    return magic == "II*\0"sv || magic == "MM\0*"sv || magic == "II+\0"sv ||
           magic == "MM\0+"sv;
  }

  Array read_tiff(const std::string_view bytes, const std::string &origin)
  {
    library_failed = false;
    TIFFSetErrorHandler(note_failure);
    TIFFSetWarningHandler(nullptr);
    Source                                            source{bytes};
    const std::unique_ptr<TIFF, decltype(&TIFFClose)> file(source.open(),
                                                           TIFFClose);

    Array array{{0, 0, 0}, {}};
    if (file != nullptr)
      do
        if (!is_thumbnail(file.get()))
          add_page(file.get(), array, origin);
      while (!library_failed && TIFFReadDirectory(file.get()) != 0);
    if (library_failed || array.values.empty())
      refuse(origin,
             "the image is damaged or cut short, near page {}. Copy or save it "
             "again.",
             std::max<std::int64_t>(array.shape[2], 1));
    return array;
  }
} // namespace excmg
