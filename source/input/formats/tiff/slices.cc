#include <excmg/base/text.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/signatures.h>
#include <excmg/input/formats/tiff/slices.h>

#include <algorithm>
#include <set>
#include <tuple>

namespace excmg
{
  namespace
  {
    namespace fs = std::filesystem;

    /// A file's name, as its texts and the numbers that follow each.
    struct Slice
    {
      explicit Slice(fs::path file)
        : path(std::move(file))
      {
        const std::string name   = lower_case(path.stem().string());
        const char       *digits = "0123456789";
        for (std::size_t at = 0; at < name.size();)
          {
            const std::size_t begin =
              std::min(name.find_first_of(digits, at), name.size());
            const std::size_t end =
              std::min(name.find_first_not_of(digits, begin), name.size());
            parts.emplace_back(
              name.substr(at, begin - at),
              to_number(name.substr(begin, end - begin)).value_or(-1));
            at = end;
          }
      }

      /// By how much the one number that differs from an earlier name has
      /// grown. It is 0 for names of different patterns.
      double step_from(const Slice &earlier) const
      {
        const auto [own, other] =
          std::mismatch(parts.begin(), parts.end(), earlier.parts.begin(),
                        earlier.parts.end());
        return own != parts.end() && other != earlier.parts.end() &&
                   own->first == other->first &&
                   std::equal(own + 1, parts.end(), other + 1,
                              earlier.parts.end()) ?
                 own->second - other->second :
                 0;
      }

      std::string name() const { return path_to_string(path.filename()); }

      fs::path                                    path;
      std::vector<std::pair<std::string, double>> parts;
    };

    /// A slice that was lost, or a preview among them, would change the answer.
    void check_numbering(const std::vector<Slice> &slices,
                         const std::string        &origin,
                         Warnings                 &warnings)
    {
      double least = INFINITY;
      for (std::size_t s = 1; s < slices.size(); ++s)
        least = std::min(least, slices[s].step_from(slices[s - 1]));
      for (std::size_t s = 1; s < slices.size(); ++s)
        if (const double step = slices[s].step_from(slices[s - 1]);
            step == 0 || (least > 0 && step > least))
          return warnings.push_back(fmt::format(
            "{}: {} follows {}, and is taken as the next slice. If one is "
            "missing, add it. If one is no slice, move it away.",
            origin, slices[s].name(), slices[s - 1].name()));
    }
  } // namespace

  std::vector<fs::path> list_slices(const fs::path    &folder,
                                    const std::string &origin,
                                    Warnings          &warnings)
  {
    std::vector<Slice> slices;
    std::error_code    error;
    for (fs::directory_iterator entry(folder, error), end; entry != end;
         entry.increment(error))
      {
        // Hidden files are the previews and notes of a file manager.
        const fs::path   &path      = entry->path();
        const std::string extension = lower_case(path.extension().string());
        if (path.filename().string()[0] == '.')
          continue;
        if (is_tiff(first_bytes(path)))
          slices.emplace_back(path);
        else if (extension == ".tif" || extension == ".tiff")
          refuse(origin,
                 "{} cannot be read as a TIFF. Copy it again, or move it away.",
                 path_to_string(path.filename()));
      }
    if (error || slices.empty())
      refuse(origin, "{}. Give a file, or a folder with a TIFF for each slice.",
             error ? error.message() : "the folder has no TIFF image");
    std::sort(slices.begin(), slices.end(), [](const Slice &a, const Slice &b) {
      return std::tie(a.parts, a.path) < std::tie(b.parts, b.path);
    });
    check_numbering(slices, origin, warnings);

    std::vector<fs::path> files(slices.size());
    std::transform(slices.begin(), slices.end(), files.begin(),
                   [](const Slice &slice) { return slice.path; });
    return files;
  }

  Image read_slices(const std::vector<fs::path> &files,
                    const std::string           &origin,
                    Warnings                    &warnings)
  {
    Image                 stack;
    std::set<std::string> remarks;
    for (const fs::path &file : files)
      {
        const std::string place =
          origin + ": " + path_to_string(file.filename());
        Warnings noticed;
        Image    slice = read_tiff(read_input(file, origin), place, noticed);
        for (const std::string &text : noticed)
          if (remarks.insert(text.substr(place.size())).second)
            warnings.push_back(text);

        std::vector<std::int64_t> &n = slice.array.shape;
        n.resize(3, 1);
        if (n[2] > 1 && files.size() > 1)
          refuse(place,
                 "it has {} pages, so it is no slice. Give that file itself, "
                 "or move it away.",
                 n[2]);
        if (&file == &files.front())
          {
            stack = std::move(slice);
            limits::check_array_size(
              static_cast<double>(stack.array.values.size() * files.size()),
              origin);
            stack.array.values.reserve(stack.array.values.size() *
                                       files.size());
            continue;
          }
        std::vector<std::int64_t> &whole = stack.array.shape;
        if (n[0] != whole[0] || n[1] != whole[1])
          refuse(place,
                 "it has {} x {} pixels, and the slices before it have {} x "
                 "{}. If it is no slice, move it away.",
                 n[0], n[1], whole[0], whole[1]);
        stack.array.values.insert(stack.array.values.end(),
                                  slice.array.values.begin(),
                                  slice.array.values.end());
        ++whole[2];
      }
    return stack;
  }
} // namespace excmg
