#include <excmg/base/text.h>
#include <excmg/input/formats/tiff/stack.h>

#include <expat.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace excmg::tif
{
  namespace
  {
    struct Element
    {
      std::string                        name;
      std::map<std::string, std::string> attributes;

      std::string text(const std::string &key,
                       const std::string &otherwise) const
      {
        return attributes.count(key) > 0 ? attributes.at(key) : otherwise;
      }
      double number(const std::string &key, const double otherwise) const
      {
        const double value = to_number(text(key, "")).value_or(otherwise);
        return std::isfinite(value) && value >= 0 ? value : otherwise;
      }
    };

    /// In their order, without the prefixes of their names, and as far as the
    /// text is well formed.
    std::vector<Element> elements_of(const std::string &xml)
    {
      std::vector<Element> elements;
      const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(
        XML_ParserCreate("UTF-8"), XML_ParserFree);
      XML_SetUserData(parser.get(), &elements);
      XML_SetStartElementHandler(
        parser.get(), [](void *list, const char *name, const char **pairs) {
          const std::string_view whole = name;
          Element               &element =
            static_cast<std::vector<Element> *>(list)->emplace_back();
          element.name = whole.substr(whole.find(':') + 1);
          for (; *pairs != nullptr; pairs += 2)
            element.attributes[pairs[0]] = pairs[1];
        });
      XML_Parse(parser.get(), xml.data(), static_cast<int>(xml.size()), 1);
      return elements;
    }

    /// All sizes get the unit of x. OME's default is the micrometre.
    std::optional<Calibration> calibration_of(const Element &pixels)
    {
      const std::map<std::string, double> in_metres = {
        {"pm", 1e-12}, {"Å", 1e-10},  {"nm", 1e-9}, {"µm", 1e-6},
        {"um", 1e-6},  {"mm", 1e-3},  {"cm", 1e-2}, {"m", 1},
        {"km", 1e3},   {"in", 0.0254}};
      Calibration calibration{{}, pixels.text("PhysicalSizeXUnit", "µm")};
      for (unsigned int d = 0; d < 3; ++d)
        {
          const std::string key  = std::string("PhysicalSize") + "XYZ"[d];
          const std::string unit = pixels.text(key + "Unit", "µm");
          if (unit == calibration.unit)
            calibration.size[d] = pixels.number(key, 0);
          else if (in_metres.count(unit) > 0 &&
                   in_metres.count(calibration.unit) > 0)
            calibration.size[d] = pixels.number(key, 0) * in_metres.at(unit) /
                                  in_metres.at(calibration.unit);
        }
      calibration.unit =
        in_metres.count(calibration.unit) > 0 ? calibration.unit : "";
      return calibration.size != Point{} ? std::optional(calibration) :
                                           std::nullopt;
    }

    /// Each TiffData gives a run of pages its planes. Only one of the three
    /// indices can vary in a stack that we read.
    std::vector<std::size_t> order_of(const std::vector<Element> &elements,
                                      const double                n_pages)
    {
      std::vector<std::pair<double, std::size_t>> pages;
      for (const Element &run : elements)
        if (run.name == "TiffData" && run.attributes.count("IFD") > 0)
          {
            const double plane = run.number("FirstZ", 0) +
                                 run.number("FirstC", 0) +
                                 run.number("FirstT", 0);
            const double first = run.number("IFD", 0);
            const double count = run.number("PlaneCount", 1);
            // No file has more pages, and a list of them takes little memory.
            constexpr double most_pages = 1e6;
            if (static_cast<double>(pages.size()) + count >
                  std::min(n_pages, most_pages) ||
                first + count > n_pages || first > most_pages)
              return {};
            for (std::size_t n = 0; n < static_cast<std::size_t>(count); ++n)
              pages.emplace_back(plane + static_cast<double>(n),
                                 static_cast<std::size_t>(first) + n);
          }
      std::sort(pages.begin(), pages.end());
      std::vector<std::size_t> order(pages.size());
      std::transform(pages.begin(), pages.end(), order.begin(),
                     [](const auto &page) { return page.second; });
      return order;
    }
  } // namespace

  Stack describe_ome(const std::string &xml)
  {
    const std::vector<Element> elements = elements_of(xml);
    std::vector<Stack>         images;
    Stack                      none;
    for (std::size_t e = 0; e < elements.size(); ++e)
      if (const Element &element = elements[e]; element.name == "Pixels")
        {
          // The colours of one page count as channels too.
          const bool has_channel =
            e + 1 < elements.size() && elements[e + 1].name == "Channel";
          const double per_page =
            has_channel ? elements[e + 1].number("SamplesPerPixel", 1) : 1;
          Stack &image     = images.emplace_back();
          image.n_slices   = std::max(element.number("SizeZ", 1), 1.);
          image.n_channels = std::max(
            std::floor(element.number("SizeC", 1) / std::max(per_page, 1.)),
            1.);
          image.n_times     = std::max(element.number("SizeT", 1), 1.);
          image.calibration = calibration_of(element);
        }
      else if (element.name == "BinaryOnly")
        none.remark = "its OME description is in another file, so all pages "
                      "are taken as slices.";
    if (images.empty())
      return none;

    Stack      stack = images.front();
    const auto count = static_cast<double>(images.size());
    if (images.size() == 1)
      stack.order = order_of(elements, stack.n_pages());
    else if (std::all_of(images.begin(), images.end(), [](const Stack &image) {
               return image.n_pages() == 1;
             }))
      stack.n_slices = count;
    else
      stack.n_images = count;
    return stack;
  }
} // namespace excmg::tif
