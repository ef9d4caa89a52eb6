#include <excmg/base/plain_text.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/tiff/stack.h>

#include <boost/algorithm/string/replace.hpp>
#include <nlohmann/json.hpp>
#include <tiffio.h>

#include <cmath>
#include <map>
#include <numeric>

namespace excmg::tif
{
  namespace
  {
    /// The tags give pixels per unit.
    Point pixel_size(const File &file)
    {
      Point size{};
      for (const unsigned int d : {0, 1})
        if (float resolution = 0;
            TIFFGetField(file.get(),
                         d == 0 ? TIFFTAG_XRESOLUTION : TIFFTAG_YRESOLUTION,
                         &resolution) != 0 &&
            resolution > 0)
          size[d] = 1. / resolution;
      return size;
    }

    /// Most programs write a resolution for printing, which is the same along
    /// both axes and in inches.
    std::optional<Calibration> from_resolution(const File &file)
    {
      const Point         size = pixel_size(file);
      const std::uint16_t unit = file.short_tag(TIFFTAG_RESOLUTIONUNIT);
      if (size[0] * size[1] == 0 ||
          (size[0] == size[1] && unit != RESUNIT_CENTIMETER))
        return std::nullopt;
      return Calibration{size, unit == RESUNIT_CENTIMETER ? "cm" :
                               unit == RESUNIT_INCH       ? "inch" :
                                                            ""};
    }

    /// Lines of key=value.
    Stack describe_imagej(const std::string &text, const File &file)
    {
      std::map<std::string, std::string> entries;
      for (std::size_t at = 0, end = 0; at < text.size(); at = end + 1)
        {
          end                    = std::min(text.find('\n', at), text.size());
          const std::string line = text.substr(at, end - at);
          entries[line.substr(0, line.find('='))] =
            tidy(line.substr(line.find('=') + 1));
        }
      const auto number = [&](const char *key) {
        const double value = std::abs(to_number(entries[key]).value_or(1));
        return std::isfinite(value) && value > 0 ? value : 1;
      };

      Stack stack;
      stack.n_channels = number("channels");
      stack.n_times    = number("frames");
      stack.n_slices   = std::max(number("slices"),
                                  std::floor(number("images") / stack.n_pages()));
      if (!entries["cf"].empty())
        stack.remark =
          "ImageJ's calibration of its grey values is not applied, so formulas "
          "get the stored numbers.";
      if (entries["unit"].empty() && entries["spacing"].empty())
        return stack;

      // ImageJ leaves out a size of 1.
      const Point size  = pixel_size(file);
      stack.calibration = {
        {size[0] > 0 ? size[0] : 1, size[1] > 0 ? size[1] : 1,
         number("spacing")},
        boost::replace_all_copy(entries["unit"], "\\u00B5", "µ")};
      for (const auto &[d, key] : {std::pair{1, "yunit"}, {2, "zunit"}})
        if (!entries[key].empty() && entries[key] != entries["unit"])
          stack.calibration->size[d] = 0;
      return stack;
    }

    /// The shape of a NumPy array, and perhaps a letter for each of its axes.
    /// The last axes are those of a page.
    Stack describe_array(const std::string &text, const Page &page)
    {
      // Older versions of tifffile wrote shape=(2, 3, 4).
      std::string json = text;
      if (text.rfind("shape=", 0) == 0)
        json = "{\"shape\": [" +
               text.substr(std::min<std::size_t>(7, text.size()),
                           text.find(')') - 7) +
               "]}";
      const auto description = nlohmann::json::parse(json, nullptr, false);
      if (!description.is_object() || !description.contains("shape") ||
          !description["shape"].is_array())
        return {};

      std::vector<double> shape;
      for (const auto &count : description["shape"])
        shape.push_back(count.is_number() ? count.get<double>() : 0);
      const auto of_page =
        static_cast<double>(page.width * page.height * page.n_samples);
      double product = 1;
      for (; product < of_page && !shape.empty(); shape.pop_back())
        product *= shape.back();
      if (product != of_page)
        return {};

      const bool has_axes =
        description.contains("axes") && description["axes"].is_string();
      const std::string axes =
        has_axes ? lower_case(description["axes"].get<std::string>()) : "";
      Stack stack;
      for (std::size_t d = 0; d < shape.size(); ++d)
        if (const char axis = d < axes.size() ? axes[d] : '?';
            axis == 'c' || axis == 't')
          (axis == 'c' ? stack.n_channels : stack.n_times) *= shape[d];
        else if (shape[d] > 1 && stack.n_slices == 1)
          stack.n_slices = shape[d];
        else if (shape[d] > 1)
          stack.other_counts.push_back(shape[d]);
      return stack;
    }
  } // namespace

  double Stack::n_pages() const
  {
    return std::accumulate(other_counts.begin(), other_counts.end(),
                           n_slices * n_channels * n_times,
                           std::multiplies<>());
  }

  Stack describe(const File &file, const Page &page)
  {
    const std::string text = plain_text(file.description());
    Stack             stack =
      text.rfind("ImageJ=", 0) == 0 || text.rfind("SCIFIO=", 0) == 0 ?
                    describe_imagej(text, file) :
                  text.find("OME") != std::string::npos && text[0] == '<' ?
                    describe_ome(text) :
                    describe_array(text, page);
    if (!stack.calibration)
      stack.calibration = from_resolution(file);
    return stack;
  }
} // namespace excmg::tif
