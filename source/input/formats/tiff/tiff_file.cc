#include <excmg/base/errors.h>
#include <excmg/input/formats/tiff/tiff_file.h>

#include <tiffio.h>

namespace excmg::tif
{
  namespace
  {
    /// Some decoders report damage only through libtiff's handler. So does the
    /// reader of tags, for an invalid one that it has passed over.
    bool has_complained = false;

    void note_complaint(const char *, const char *, va_list)
    {
      has_complained = true;
    }

    File &file_of(thandle_t handle)
    {
      return *static_cast<File *>(handle);
    }

    /// The count and the address of a list that has the given type.
    std::pair<std::size_t, const void *>
    list_in(TIFF *file, const std::uint32_t tag, const TIFFDataType type)
    {
      const TIFFField *field = TIFFFindField(file, tag, type);
      if (field == nullptr)
        return {};
      const void *values = nullptr;
      if (TIFFFieldPassCount(field) == 0)
        return type == TIFF_ASCII && TIFFGetField(file, tag, &values) != 0 ?
                 std::pair(
                   std::string_view(static_cast<const char *>(values)).size(),
                   values) :
                 std::pair<std::size_t, const void *>();

      std::uint32_t long_count  = 0;
      std::uint16_t short_count = 0;
      if (TIFFFieldReadCount(field) == TIFF_VARIABLE2)
        TIFFGetField(file, tag, &long_count, &values);
      else
        TIFFGetField(file, tag, &short_count, &values);
      return {values != nullptr ? long_count + short_count : 0, values};
    }

    template <typename Number>
    std::vector<double>
    numbers_in(TIFF *file, const std::uint32_t tag, const TIFFDataType type)
    {
      const auto [n, values] = list_in(file, tag, type);
      const auto *first      = static_cast<const Number *>(values);
      return std::vector<double>(first, first + n);
    }
  } // namespace

  File::File(const std::string_view bytes, const std::string &origin)
    : origin(origin)
    , bytes(bytes)
    , handle(nullptr, TIFFClose)
  {
    TIFFSetErrorHandler(note_complaint);
    TIFFSetWarningHandler(nullptr);
    handle.reset(TIFFClientOpen(
      "image", "rm", this,
      [](thandle_t self, void *target, const tmsize_t size) {
        File             &file = file_of(self);
        const std::size_t n =
          file.at < file.bytes.size() ?
            file.bytes.copy(static_cast<char *>(target), size, file.at) :
            0;
        file.at += n;
        return static_cast<tmsize_t>(n);
      },
      [](thandle_t, void *, tmsize_t) -> tmsize_t { return -1; },
      [](thandle_t self, const toff_t offset, const int whence) -> toff_t {
        File &file     = file_of(self);
        return file.at = offset + (whence == SEEK_SET ? 0 :
                                   whence == SEEK_CUR ? file.at :
                                                        file.bytes.size());
      },
      [](thandle_t) { return 0; },
      [](thandle_t self) -> toff_t { return file_of(self).bytes.size(); },
      nullptr, nullptr));
    if (handle == nullptr)
      refuse_as_damaged();
  }

  bool File::next_page()
  {
    if (TIFFLastDirectory(get()) != 0)
      return false;
    ++page;
    if (TIFFReadDirectory(get()) == 0)
      refuse_as_damaged();
    return true;
  }

  std::size_t File::n_pages() const
  {
    has_complained      = false;
    const std::size_t n = TIFFNumberOfDirectories(get());
    if (has_complained)
      refuse(origin,
             "the image is damaged or cut short, near page {}. Copy or save it "
             "again.",
             n + 1);
    return n;
  }

  std::uint32_t File::long_tag(const std::uint32_t tag) const
  {
    std::uint32_t value = 0;
    TIFFGetFieldDefaulted(get(), tag, &value);
    return value;
  }

  std::uint16_t File::short_tag(const std::uint32_t tag) const
  {
    std::uint16_t value = 0;
    TIFFGetFieldDefaulted(get(), tag, &value);
    return value;
  }

  std::string File::description() const
  {
    return text(TIFFTAG_IMAGEDESCRIPTION);
  }

  std::vector<double> File::numbers(const std::uint32_t tag) const
  {
    std::vector<double> values = numbers_in<double>(get(), tag, TIFF_DOUBLE);
    if (values.empty())
      values = numbers_in<float>(get(), tag, TIFF_FLOAT);
    return values.empty() ? numbers_in<std::uint16_t>(get(), tag, TIFF_SHORT) :
                            values;
  }

  std::string File::text(const std::uint32_t tag) const
  {
    const auto [n, characters] = list_in(get(), tag, TIFF_ASCII);
    const std::string_view all(static_cast<const char *>(characters), n);
    return std::string(all.substr(0, all.find('\0')));
  }

  bool File::decode(const std::uint32_t number,
                    char               *bytes,
                    const std::size_t   size,
                    const std::size_t   least) const
  {
    has_complained = false;
    const auto read =
      TIFFIsTiled(get()) != 0 ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
    return read(get(), number, bytes, static_cast<tmsize_t>(size)) >=
             static_cast<tmsize_t>(least) &&
           !has_complained;
  }

  void File::refuse_as_damaged() const
  {
    refuse(
      origin,
      "the image is damaged or cut short, near page {}. Copy or save it again.",
      page);
  }
} // namespace excmg::tif
