#include <excmg/base/errors.h>
#include <excmg/base/messages.h>
#include <excmg/base/plain_text.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/signatures.h>

#include <boost/algorithm/string.hpp>

#include <cerrno>
#include <cstring>
#include <fstream>

namespace excmg
{
  namespace
  {
    namespace fs = std::filesystem;

    /// The entry of @p folder that @p name stands for.
    fs::path find_entry(const fs::path    &folder,
                        const std::string &name,
                        const std::string &whole,
                        const std::string &origin)
    {
      std::error_code error;
      if (fs::exists(folder / name, error))
        return folder / name;
      std::vector<std::string> names;
      std::vector<fs::path>    alike;
      for (fs::directory_iterator entry(folder, error), end; entry != end;
           entry.increment(error))
        {
          names.push_back(path_to_string(entry->path().filename()));
          if (same_name(names.back(), name))
            alike.push_back(entry->path());
        }
      if (alike.size() == 1)
        return alike[0];
      if (error)
        refuse(origin, "cannot read {}: {}: {}.", whole, path_to_string(folder),
               error.message());
      std::sort(names.begin(), names.end());
      refuse(origin, "cannot read {}: the folder {} has no \"{}\". {}", whole,
             path_to_string(folder), name, suggest(name, names));
    }
  } // namespace

  std::string read_file(const fs::path &path, const std::string &origin)
  {
    const std::string name = path_to_string(path);
    std::error_code   error;
    // A pipe or a device may never end, and gives each rank other bytes.
    if (fs::is_other(path, error))
      refuse(origin,
             "{} is a pipe or a device. Give the path of an ordinary file.",
             name);
    const std::size_t size = fs::file_size(path, error);
    if (error)
      refuse(origin, "cannot read {}: {}. Give the path of a file.", name,
             error.message());
    std::ifstream file(path, std::ios::binary);
    std::string   bytes(size, '\0');
    if (!file.read(bytes.data(), static_cast<std::streamsize>(size)))
      refuse(origin, "cannot read {}: {}.", name, std::strerror(errno));
    return bytes;
  }

  std::string first_bytes(const fs::path &path)
  {
    // Every format shows its mark within so many bytes.
    constexpr std::size_t n_telling_bytes = 512;
    std::error_code       error;
    if (!fs::is_regular_file(path, error))
      return "";
    std::string   start(n_telling_bytes, '\0');
    std::ifstream file(path, std::ios::binary);
    file.read(start.data(), static_cast<std::streamsize>(start.size()));
    start.resize(file.gcount());
    return start;
  }

  bool is_image(const fs::path &path)
  {
    const std::string start     = first_bytes(path);
    const std::string extension = lower_case(path.extension().string());
    std::error_code   error;
    return fs::is_directory(path, error) || is_npy(start) || is_tiff(start) ||
           extension == ".raw" || extension == ".tif" || extension == ".tiff" ||
           extension == ".npy";
  }

  std::string unquoted(const std::string &text)
  {
    const bool quoted = text.size() >= 2 && text.front() == text.back() &&
                        (text.front() == '"' || text.front() == '\'');
    return quoted ? text.substr(1, text.size() - 2) : text;
  }

  fs::path find_file(const fs::path    &folder,
                     const std::string &text,
                     const std::string &origin)
  {
    const std::string name = unquoted(text);
    if (name.empty())
      refuse(origin, "it is missing. Give the path of a file.");
    std::error_code ignored;
    if (fs::exists(folder / name, ignored))
      return folder / name;

    fs::path path = folder.empty() ? "." : folder;
    for (const fs::path &part :
         fs::path(boost::replace_all_copy(name, "\\", "/")))
      path = find_entry(path, part.string(), name, origin);
    return path;
  }

  std::string path_to_string(const fs::path &path)
  {
    // Each folder's name has an encoding of its own.
    fs::path plain;
    for (const fs::path &part : path)
      plain /= boost::replace_all_copy(plain_text(part.string()), "\n", " ");
    return plain.string();
  }

  std::string read_input(const fs::path &path, const std::string &origin)
  {
    std::error_code error;
    if (const std::size_t size = fs::file_size(path, error); !error)
      {
        const std::string name = path_to_string(path);
        if (size == 0)
          refuse(origin, "{} is empty. Copy or save it again.", name);
        refuse_other_binary(first_bytes(path), name, origin);
        // The bytes, and the text or the numbers that they become.
        limits::check_memory(
          2 * static_cast<double>(size),
          fmt::format("the {} of {}",
                      bytes_to_string(static_cast<double>(size)), name),
          origin);
      }
    return read_file(path, origin);
  }
} // namespace excmg
