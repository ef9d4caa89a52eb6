#include <excmg/base/messages.h>
#include <excmg/input/formats/grdecl/grdecl.h>
#include <excmg/input/formats/grdecl/unused_keywords.h>

#include <algorithm>
#include <cmath>

namespace excmg::grdecl
{
  Grid::Grid(const std::shared_ptr<const File> &file,
             const Opener                      &open,
             const Box                         &box,
             const std::vector<std::string>    &used,
             Warnings                          &warnings)
    : deck(file, open, used)
    , alignment(deck, box)
    , arrays(deck, alignment.n_cells)
  {
    for (const std::string &reason : deck.missing)
      warnings.push_back(reason + " Whatever it would change is left out.");
    if (alignment.is_map())
      warnings.push_back(
        deck.origin() +
        ": it has one layer, so its rows run up y, as on a map. The first "
        "release turned them to run down.");
    warn_of_unused_keywords(arrays, alignment, used, warnings);
  }

  std::string Grid::unread() const
  {
    if (!deck.missing.empty())
      return "It may be in a missing file. " + deck.missing.front();
    return deck.find("IMPORT") != nullptr ?
             "It may be in the binary file of IMPORT. Export that as GRDECL." :
             "";
  }

  std::vector<double> Grid::read(const std::string &keyword,
                                 const std::string &origin,
                                 Warnings          &warnings) const
  {
    const std::string name = to_keyword(keyword);
    if (!arrays.has(name))
      {
        const std::vector<std::string> others = arrays.names();
        if (!starts_as_one(name) || others.empty() || !unread().empty())
          refuse(
            origin,
            "it is not .npy, TIFF or UBC, and as GRDECL it has no block {}. {}",
            keyword,
            unread().empty() ? "Set Keyword. " + suggest(keyword, others) :
                               unread());
        warnings.push_back(fmt::format(
          "{}: it has no {}, so that is 1 in every cell.", origin, name));
      }

    std::vector<double> values = arrays.values(name, warnings);
    if (const auto gap =
          std::find_if_not(values.begin(), values.end(),
                           [](const double x) { return std::isfinite(x); });
        gap != values.end())
      {
        const auto [i, j, k] = unflatten(gap - values.begin(), arrays.n_cells);
        refuse(origin, "{} has no finite value in the cell {} {} {}. {}",
               keyword, i + 1, j + 1, k + 1,
               unread().empty() ?
                 "Give every cell one, before an operation reads it." :
                 unread());
      }
    alignment.reorder(values);
    return values;
  }
} // namespace excmg::grdecl
