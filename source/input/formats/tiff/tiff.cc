#include <excmg/base/text.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/tiff/placement.h>
#include <excmg/input/formats/tiff/tiff.h>

#include <fmt/ranges.h>
#include <tiffio.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

namespace excmg
{
  namespace
  {
    using namespace tif;

    /// GDAL's tags.
    constexpr std::uint32_t gdal_metadata = 42112;
    constexpr std::uint32_t gdal_no_data  = 42113;

    /// Refuses pages that are not the slices of one sample.
    void check_kinds_of_pages(const Stack &stack, const std::string &origin)
    {
      if (stack.n_images > 1)
        refuse(origin, "it holds {:g} images. Save each in a file of its own.",
               stack.n_images);
      if (!stack.other_counts.empty())
        refuse(
          origin,
          "its pages make an array of {:g} x {} slices. Save one stack, with "
          "three axes.",
          stack.n_slices, fmt::join(stack.other_counts, " x "));
      if (int(stack.n_channels > 1) + int(stack.n_slices > 1) +
            int(stack.n_times > 1) >
          1)
        refuse(origin,
               "its pages mix channels or times with slices ({:g} channels, "
               "{:g} times "
               "and {:g} slices). Save one channel at one time.",
               stack.n_channels, stack.n_times, stack.n_slices);
    }

    /// Gathers the pages of a file.
    class StackReader
    {
    public:
      explicit StackReader(const File &file)
        : file(file)
        , origin(file.origin)
      {
      }

      void add_page()
      {
        const std::uint32_t kind = file.long_tag(TIFFTAG_SUBFILETYPE);
        if ((kind & FILETYPE_MASK) != 0)
          remarks.insert(
            "its mask is not applied, so hidden pixels keep their numbers.");
        if ((kind & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) != 0)
          return;

        const Page                 page(file);
        const Placement            placement(file, page);
        std::vector<std::int64_t> &shape = image.array.shape;
        if (shape.empty())
          start(page, placement);
        else if (stack.n_pages() == 1 && describe(file, page).n_pages() > 1)
          refuse(
            origin,
            "page {} starts another image. Save each in a file of its own.",
            shape[2] + 1);
        if (const auto [nx, ny] = placement.size();
            nx != shape[0] || ny != shape[1])
          refuse(origin,
                 "page {} has {} by {} pixels, but the first has {} by {}. "
                 "Make them all one size.",
                 shape[2] + 1, nx, ny, shape[0], shape[1]);

        const Page::Pixels pixels = page.read();
        placement.append(pixels.values, image.array.values);
        ++shape[2];
        remarks.insert(placement.remark);
        if (pixels.opacity_varies)
          remarks.insert("its opacity varies, and is passed over, so clear "
                         "pixels keep their numbers.");
      }

      Image finish(Warnings &warnings)
      {
        if (image.array.shape.empty())
          file.refuse_as_damaged();
        check_number_of_pages();
        sort_slices();
        note_missing_data();
        if (stack.n_channels > 1 || stack.n_times > 1)
          remarks.insert(fmt::format(
            "it calls its {} pages {}. They are taken as slices along z.",
            image.array.shape[2], stack.n_times > 1 ? "times" : "channels"));
        remarks.insert(stack.remark);
        remarks.erase("");
        for (const std::string &remark : remarks)
          warnings.push_back(fmt::format("{}: {}", origin, remark));
        return std::move(image);
      }

    private:
      void start(const Page &page, const Placement &placement)
      {
        stack = describe(file, page);
        check_kinds_of_pages(stack, origin);
        const double n_values = static_cast<double>(page.width * page.height) *
                                static_cast<double>(file.n_pages());
        limits::check_array_size(n_values, origin);
        image.array.values.reserve(static_cast<std::size_t>(n_values));
        image.array.shape = {placement.size()[0], placement.size()[1], 0};

        image.on_map      = placement.on_map;
        image.calibration = image.on_map ? std::nullopt : stack.calibration;
        if (image.calibration && placement.is_transposed)
          std::swap(image.calibration->size[0], image.calibration->size[1]);
        no_data = to_number(tidy(file.text(gdal_no_data)));
        if (const std::string items = file.text(gdal_metadata);
            has_scale(items))
          remarks.insert("GDAL's scale and offset are not applied, so formulas "
                         "get the stored numbers.");
      }

      static bool has_scale(const std::string &items)
      {
        const auto differs = [&](const std::string &role,
                                 const double       neutral) {
          const std::size_t at =
            items.find('>', items.find("role=\"" + role + '"'));
          return at != std::string::npos &&
                 to_number(items.substr(at + 1, items.find('<', at) - at -
                                                  1)) != neutral;
        };
        return differs("scale", 1) || differs("offset", 0);
      }

      /// Slices that were saved one by one each describe only themselves.
      void check_number_of_pages() const
      {
        const auto n_pages = static_cast<double>(image.array.shape[2]);
        if (stack.n_pages() > n_pages)
          refuse(origin,
                 "it describes {:g} pages, which is more pages than the {:g} "
                 "that it lists. "
                 "Copy it again, or save all slices in one file, as BigTIFF or "
                 ".npy.",
                 stack.n_pages(), n_pages);
        if (stack.n_pages() > 1 && stack.n_pages() < n_pages)
          refuse(origin,
                 "its first image has {:g} pages, and {:g} more follow. Save "
                 "each image in "
                 "a file of its own.",
                 stack.n_pages(), n_pages - stack.n_pages());
      }

      void sort_slices()
      {
        const std::vector<std::size_t> &order = stack.order;
        if (static_cast<std::int64_t>(order.size()) != image.array.shape[2] ||
            std::is_sorted(order.begin(), order.end()))
          return;
        limits::check_array_size(static_cast<double>(image.array.values.size()),
                                 origin);
        const std::vector<double> stored = image.array.values;
        const std::size_t         size   = stored.size() / order.size();
        for (std::size_t z = 0; z < order.size(); ++z)
          std::copy_n(&stored[order[z] * size], size,
                      &image.array.values[z * size]);
      }

      void note_missing_data()
      {
        if (!no_data)
          return;
        // The tag has the digits of a double, and the pixels may be floats.
        const std::vector<double> &values     = image.array.values;
        const auto                 is_missing = [&](const double x) {
          return x == *no_data ||
                 std::abs(x - *no_data) <= 1e-7 * std::abs(*no_data);
        };
        if (const auto first =
              std::find_if(values.begin(), values.end(), is_missing);
            first != values.end())
          remarks.insert(fmt::format(
            "{} of its pixels have its no-data value {}, which formulas get as "
            "a number. To "
            "take them out, add a Material with that value in its Region and "
            "Void = true.",
            std::count_if(first, values.end(), is_missing), *first));
      }

      const File           &file;
      const std::string    &origin;
      Image                 image;
      Stack                 stack;
      std::optional<double> no_data;
      std::set<std::string> remarks;
    };
  } // namespace

  Image read_tiff(const std::string_view bytes,
                  const std::string     &origin,
                  Warnings              &warnings)
  {
    File        file(bytes, origin);
    StackReader reader(file);
    do
      reader.add_page();
    while (file.next_page());
    return reader.finish(warnings);
  }
} // namespace excmg
