#include <excmg/base/errors.h>
#include <excmg/base/text.h>
#include <excmg/output/folder/recognition.h>

#include <algorithm>
#include <fstream>
#include <regex>

namespace excmg
{
  namespace
  {
    namespace fs = std::filesystem;

    /// Of files that are read whole: parameters, and lists of files.
    constexpr std::size_t longest_text = 100'000'000;

    /// Each of our formats shows its hand within so many bytes.
    constexpr std::size_t n_telling_bytes = 256;

    bool starts_as(const fs::path &file, const char *pattern)
    {
      return std::regex_search(start_of(file, n_telling_bytes),
                               std::regex(pattern),
                               std::regex_constants::match_continuous);
    }

    /// A run lists all sections, and writes no comments.
    bool is_as_used(const std::string &parameters)
    {
      const auto has = [&](const std::string &text) {
        return parameters.find(text) != std::string::npos;
      };
      for (std::size_t at = parameters.find('#', 1); at != std::string::npos;
           at             = parameters.find('#', at + 1))
        if (parameters[at - 1] != '\\')
          return false;
      return parameters.rfind("set Constants", 0) == 0 &&
             has("\nsubsection Solver\n") && has("\nsubsection Time\n") &&
             has("\nsubsection Output\n");
    }

    /// In lower case, of an entry whose name stands once in such parameters.
    std::string value_in(const std::string &parameters,
                         const std::string &entry)
    {
      const std::size_t at =
        parameters.find('=', parameters.find("\n  set " + entry + ' '));
      return at == std::string::npos ?
               "" :
               lower_case(tidy(parameters.substr(
                 at + 1, parameters.find('\n', at) - at - 1)));
    }

    /// Adds a file of fields, with all that it lists.
    void add_fields(const fs::path        &folder,
                    const std::string     &name,
                    std::set<std::string> &names)
    {
      // Other programs indent their tags.
      const char *ours =
        R"(<\?xml version="1.0"\?>\n<VTKFile type="(P?UnstructuredGrid" version="1.0" byte_order="\w+" )"
        R"re(header_type="UInt64|Collection" version="0.1)">\n<\w+>\n<(Piece N|PPoints|DataSet timestep))re";
      if (!is_result_name(name) || !starts_as(folder / name, ours) ||
          !names.insert(name).second || fs::path(name).extension() == ".vtu")
        return;
      const std::string list = start_of(folder / name, longest_text);
      for (std::size_t at = list.find("\"solution"); at != std::string::npos;
           at             = list.find("\"solution", at + 1))
        add_fields(folder, list.substr(at + 1, list.find('"', at + 1) - at - 1),
                               names);
    }

    /// A run writes its parameters before its other results. Copying a folder
    /// may swap them by a moment.
    bool was_edited_after(const fs::path &parameters, const fs::path &result)
    {
      std::error_code ignored;
      return fs::last_write_time(parameters, ignored) >
             fs::last_write_time(result, ignored) + std::chrono::seconds(10);
    }
  } // namespace

  bool is_result_name(const std::string &name)
  {
    static const std::regex names(
      R"(solution(-\d{4,}|-[xyz])?((\.\d+)?\.vtu|\.pvtu)|solution\.pvd|u(-[xyz])?\.npy|history\.csv|results\.json|parameters\.prm|)"
      R"(checkpoint\.bin|sweep\.csv|model(-faces)?\.vtu|model\.json|survey\.csv|predicted\.dat|sensitivities\.npy)");
    // The matcher recurses once for each character.
    constexpr std::size_t longest_name = 255;
    return name.size() <= longest_name && std::regex_match(name, names);
  }

  std::set<std::string> recognize_results(const fs::path &folder)
  {
    std::set<std::string> names;
    if (starts_as(folder / "results.json",
                  R"(\{\n  "format": \d+,\n  "engine": )"))
      names.insert("results.json");
    if (start_of(folder / "checkpoint.bin", checkpoint_signature.size()) ==
        checkpoint_signature)
      names.insert("checkpoint.bin");
    const std::string parameters =
      start_of(folder / "parameters.prm", longest_text);
    if (!is_as_used(parameters))
      return names;

    const bool        in_time = !value_in(parameters, "End").empty();
    const std::string formats = value_in(parameters, "Formats");
    if (in_time && starts_as(folder / "history.csv",
                             R"(t(\n|,"?(probe|inflow|well|measure) ))"))
      names.insert("history.csv");
    if (
      formats.find("npy") != std::string::npos &&
      starts_as(
        folder / "u.npy",
        R"([^{]*\{'descr': '.f8', 'fortran_order': True, 'shape': \([^)]*,\), \})"))
      names.insert("u.npy");
    for (const std::string name :
         {"solution.pvd", "solution.pvtu", "solution.vtu"})
      if (formats.find("vtu") != std::string::npos &&
          in_time == (name == "solution.pvd"))
        add_fields(folder, name, names);

    if (std::any_of(names.begin(), names.end(), [&](const std::string &name) {
          return !was_edited_after(folder / "parameters.prm", folder / name);
        }))
      names.insert("parameters.prm");
    return names;
  }

  void refuse_to_replace(const fs::path &file)
  {
    refuse("--output",
           "the results would replace your own {}, which no run has left as it "
           "is. Rename "
           "or remove that file, or choose another folder.",
           file.string());
  }

  std::string start_of(const fs::path &file, const std::size_t n_bytes)
  {
    std::error_code error;
    if (!fs::is_regular_file(fs::symlink_status(file, error)))
      return "";
    std::string bytes(
      std::min<std::uintmax_t>(fs::file_size(file, error), n_bytes), '\0');
    std::ifstream stream(file, std::ios::binary);
    stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
    bytes.resize(stream.gcount());
    return bytes;
  }
} // namespace excmg
