#include <excmg/base/errors.h>
#include <excmg/base/messages.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/grdecl.h>
#include <excmg/input/formats/words.h>

#include <algorithm>
#include <map>

namespace excmg
{
  namespace
  {
    /// Keywords whose records change arrays, with the item that names the
    /// array.
    const std::map<std::string, std::size_t> operations = {
      {"add", 0},      {"addreg", 0},   {"copy", 1},     {"copybox", 0},
      {"copyreg", 1},  {"equals", 0},   {"equalreg", 0}, {"maxvalue", 0},
      {"minvalue", 0}, {"multiply", 0}, {"multireg", 0}, {"operate", 0},
      {"operater", 0}};

    /// The first three words up to the next slash. What follows that on its
    /// line is comment.
    std::vector<std::string> record(Words &words)
    {
      std::vector<std::string> items;
      for (std::string_view word;
           !(word = words.next()).empty() && word != "/";)
        if (items.size() < 3)
          {
            std::string &item = items.emplace_back(word);
            item.erase(std::remove(item.begin(), item.end(), '\''), item.end());
          }
      words.skip_line();
      return items;
    }

    /// A grid with its axes swapped has the right number of values.
    void check_dimensions(Words &words, const Box &box)
    {
      std::vector<double> given;
      for (const std::string &item : record(words))
        if (given.size() < 3)
          words.append(item, given, 3);
      const Index         cells = box.cells(0);
      std::vector<double> own(cells.begin(), cells.end());
      const std::string   listed = fmt::format("{}", fmt::join(given, " x "));
      for (std::vector<double> *counts : {&given, &own})
        counts->erase(std::remove(counts->begin(), counts->end(), 1.),
                      counts->end());
      if (given != own)
        refuse(words.place(),
               "the grid has {} cells, but the coarse mesh has {}. Set "
               "Mesh/Cells to match.",
               listed,
               fmt::join(cells.begin(), cells.begin() + box.dim(), " x "));
    }

    std::vector<double>
    read_block(Words &words, const std::string &keyword, const std::size_t n)
    {
      std::vector<double> values;
      double              count = 0;
      for (std::string_view word; (word = words.next()) != "/";)
        if (word.empty())
          refuse(words.place(),
                 "the file ends inside {}, after {:.0f} values. Close the "
                 "block with \"/\".",
                 keyword, count);
        else
          count += words.append(word, values, n);
      if (count != static_cast<double>(n))
        refuse(words.place(),
               "{} has {:.0f} values, but the coarse mesh has {} cells. Set "
               "Mesh/Cells to the grid's size.",
               keyword, count, n);
      words.skip_line();
      return values;
    }

    /// To pass over an operation would give other numbers than the simulator's.
    void check_operation(Words             &words,
                         const std::string &operation,
                         const std::string &keyword)
    {
      const std::size_t item = operations.at(lower_case(operation));
      for (std::vector<std::string> items; !(items = record(words)).empty();)
        if (item < items.size() && same_name(items[item], keyword))
          refuse(words.place(),
                 "{} sets or changes {}, and such operations are not applied. "
                 "Export the final array, or do the operation in a formula.",
                 operation, keyword);
    }

    bool has_a_zero(Words &words)
    {
      bool found = false;
      for (std::string_view word;
           !(word = words.next()).empty() && word != "/";)
        found = found || to_number(word.substr(word.find('*') + 1)) == 0.;
      words.skip_line();
      return found;
    }

    bool starts_with_letter(const std::string_view word)
    {
      return (word[0] >= 'A' && word[0] <= 'Z') ||
             (word[0] >= 'a' && word[0] <= 'z');
    }
  } // namespace

  std::vector<double> read_grdecl(const std::string &text,
                                  const std::string &keyword,
                                  const Box         &box,
                                  const std::string &origin,
                                  Warnings          &warnings)
  {
    const std::string        wanted = lower_case(keyword);
    Words                    words(text, "--", origin);
    std::vector<double>      values;
    std::vector<std::string> seen;
    bool                     has_inactive_cells = false;
    bool                     has_includes       = false;
    for (std::string_view word; !(word = words.next()).empty();)
      {
        if (word == "/")
          words.skip_line();
        if (!starts_with_letter(word) && word[0] != '_')
          continue;
        const std::string name = lower_case(word);
        if (name == wanted && !values.empty())
          refuse(words.place(), "{} comes a second time. Keep one block of it.",
                 keyword);
        else if (name == wanted)
          values = read_block(words, keyword, box.n_cells());
        else if (name == "dimens" || name == "specgrid")
          check_dimensions(words, box);
        else if (operations.count(name) > 0)
          check_operation(words, std::string(word), keyword);
        else if (name == "actnum")
          has_inactive_cells = has_a_zero(words);
        else if (name == "include")
          has_includes = true;
        else if (word.size() > 1 && seen.size() < 40)
          seen.push_back(fmt::format("{:.20}", word));
      }
    if (values.empty())
      refuse(
        origin,
        "it is not .npy, TIFF or UBC, and as GRDECL it has no block {}. {} {}",
        keyword,
        has_includes ? "INCLUDE is not followed, so set File to the file that "
                       "has the block, or set Keyword." :
                       "Set Keyword.",
        suggest(keyword, seen));
    if (has_inactive_cells)
      warnings.push_back(
        origin + ": its ACTNUM marks cells as inactive, which only a void "
                 "does here. Read ACTNUM as Data too, and add a Material with "
                 "Region = actnum == 0 and Void = true.");

    const std::int64_t n_layers =
      box.dim() > 1 ? box.cells(0)[box.dim() - 1] : 1;
    const std::int64_t layer = box.n_cells() / n_layers;
    for (std::int64_t k = 0; k < n_layers / 2; ++k)
      std::swap_ranges(values.begin() + k * layer,
                       values.begin() + (k + 1) * layer,
                       values.end() - (k + 1) * layer);
    return values;
  }
} // namespace excmg
