#include <excmg/base/text.h>
#include <excmg/input/formats/grdecl/unused_keywords.h>

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace excmg::grdecl
{
  namespace
  {
    /// Widths are written with four digits or more. Depths and positions have
    /// two decimals, which may be this share of a cell.
    constexpr double width_tolerance    = 1e-3;
    constexpr double position_tolerance = 2e-2;

    /// Keywords that matter whatever they hold, and what they stand for.
    const std::map<std::string, const char *> always_named = {
      {"AQUANCON", "aquifers"},
      {"AQUCON", "aquifers"},
      {"BCCON", "boundary conditions"},
      {"CARFIN", "local grids"},
      {"COARSEN", "merged cells"},
      {"DUALPERM", "fractures"},
      {"DUALPORO", "fractures"},
      {"EDITNNC", "connections between distant cells"},
      {"EDITNNCR", "connections between distant cells"},
      {"GDFILE", "a binary grid file"},
      {"IMPORT", "a binary file of arrays"},
      {"MINPORV", "a least pore volume"},
      {"MINPV", "a least pore volume"},
      {"MINPVV", "a least pore volume"},
      {"NNC", "connections between distant cells"},
      {"PERMXY", "a whole tensor"},
      {"PERMYZ", "a whole tensor"},
      {"PERMZX", "a whole tensor"},
      {"PORV", "pore volumes"},
      {"RADFIN", "local grids"},
      {"RADFIN4", "local grids"},
      {"RADIAL", "a radial grid"},
      {"SPIDER", "a radial grid"},
      {"THPRES", "threshold pressures"},
      {"TRANR", "transmissibilities"},
      {"TRANTHT", "transmissibilities"},
      {"TRANX", "transmissibilities"},
      {"TRANY", "transmissibilities"},
      {"TRANZ", "transmissibilities"}};

    /// The item in which the records of a keyword have their factor.
    const std::map<std::string, std::size_t> factor_items = {{"MULTFLT", 1},
                                                             {"MULTREGD", 2},
                                                             {"MULTREGH", 2},
                                                             {"MULTREGP", 1},
                                                             {"MULTREGT", 2}};

    class Audit
    {
    public:
      const Arrays    &arrays;
      const Alignment &alignment;
      Warnings        &warnings;

      /// A keyword that cannot be read is named as well, but refuses nothing.
      void check(const std::string &keyword) const
      try
        {
          if (always_named.count(keyword) > 0)
            warn(keyword,
                 fmt::format(
                   "gives {}, which the run leaves out. State what matters "
                   "in the .prm file.",
                   always_named.at(keyword)));
          else if (factor_items.count(keyword) > 0)
            check_factors(keyword);
          else if (is_multiplier(keyword) &&
                   any_value(keyword,
                             [](std::int64_t, double x) { return x != 1; }))
            warn(keyword, "is not all 1, and is not applied. To use it, read "
                          "it as Data and "
                          "multiply a coefficient by it.");
          else if (keyword == "ACTNUM" &&
                   any_value(keyword,
                             [](std::int64_t, double x) { return x == 0; }))
            warn(keyword, "marks cells as inactive, which only a void does "
                          "here. Read it as Data "
                          "too, and add a Material with Region = actnum == 0 "
                          "and Void = true.");
          else if (disagrees_with_box(keyword))
            warn(
              keyword,
              "gives cells that are not those of the Mesh section, whose box "
              "the "
              "run takes. Set its planes to match, in the deck's units. Cells "
              "that are sloped, thrown or turned have no match.");
        }
      catch (const InputError &error)
        {
          warn(keyword,
               fmt::format("is not applied, and could not be checked. {}",
                           error.what()));
        }

    private:
      void warn(const std::string &keyword, const std::string &text) const
      {
        warnings.push_back(
          fmt::format("{}: its {} {}", arrays.deck.origin(), keyword, text));
      }

      bool
      any_value(const std::string                               &keyword,
                const std::function<bool(std::int64_t, double)> &test) const
      {
        Warnings                  ignored;
        const std::vector<double> values = arrays.values(keyword, ignored);
        for (std::size_t i = 0; i < values.size(); ++i)
          if (!std::isnan(values[i]) &&
              test(static_cast<std::int64_t>(i), values[i]))
            return true;
        return false;
      }

      /// Of a block that has no value per cell, and must have @p n.
      bool
      any_number(const std::string                               &keyword,
                 const std::int64_t                               n,
                 const std::function<bool(std::int64_t, double)> &test) const
      {
        const Statement *block = arrays.deck.find(keyword);
        bool             found = false;
        return block == nullptr ||
               for_each_number(*block, n,
                               [&](const std::int64_t i, const double x) {
                                 found = found || test(i, x);
                               }) != static_cast<double>(n) ||
               found;
      }

      void check_factors(const std::string &keyword) const
      {
        for (const Statement &record : arrays.deck.statements)
          if (record.keyword == keyword &&
              record.number(factor_items.at(keyword), 1) != 1)
            return warn(
              keyword,
              "has factors other than 1, which are not applied. Give a "
              "barrier cells and a Material of its own.");
      }

      /// Whether the width of cell i along a deck's axis differs from the
      /// box's. An axis that the box lacks only needs equal widths.
      std::function<bool(std::int64_t, double)>
      width_test(const unsigned int d) const
      {
        return [widths = alignment.widths(d)](const std::int64_t i,
                                              const double       x) mutable {
          if (widths.empty())
            widths = {x};
          return !(std::abs(x - widths[i]) <= width_tolerance * std::abs(x));
        };
      }

      /// The same for the position of plane i, which counts from the first one
      /// that is given.
      std::function<bool(std::int64_t, double)>
      plane_test(const unsigned int d) const
      {
        const std::vector<double> widths = alignment.widths(d);
        std::vector<double>       planes(widths.size() + 1);
        std::partial_sum(widths.begin(), widths.end(), planes.begin() + 1);
        return [=, start = std::optional<double>()](const std::int64_t i,
                                                    const double x) mutable {
          if (widths.empty())
            return false;
          start = start.value_or(x - planes[i]);
          return std::abs(x - *start - planes[i]) >
                 position_tolerance *
                   widths[std::min<std::size_t>(i, widths.size() - 1)];
        };
      }

      bool disagrees_with_box(const std::string &keyword) const
      {
        const Index &n = arrays.n_cells;
        for (unsigned int d = 0; d < 3; ++d)
          if (const std::string name = {'D', "XYZ"[d]}; keyword == name + 'V')
            return any_number(keyword, n[d], width_test(d));
          else if (keyword == name)
            return any_value(keyword, [&, test = width_test(d)](
                                        const std::int64_t i, const double x) {
              return test(unflatten(i, n)[d], x);
            });
        if (keyword == "TOPS")
          return any_value(keyword, [&, test = plane_test(2)](
                                      const std::int64_t i, const double x) {
            return test(unflatten(i, n)[2], x);
          });
        return keyword == "ZCORN" ? corners_disagree() :
                                    keyword == "COORD" && pillars_disagree();
      }

      /// ZCORN has the depths of all tops of a layer, and then of all bottoms.
      bool corners_disagree() const
      {
        const std::int64_t per_sheet =
          4 * arrays.n_cells[0] * arrays.n_cells[1];
        const bool          is_flat   = alignment.widths(2).empty();
        const auto          depth     = plane_test(2);
        const auto          thickness = width_test(2);
        std::vector<double> tops;
        return any_number("ZCORN", 8 * product(arrays.n_cells),
                          [&](const std::int64_t i, const double z) {
                            if (!is_flat)
                              return depth((i / per_sheet + 1) / 2, z);
                            tops.resize(per_sheet);
                            if (i < per_sheet)
                              tops[i] = z;
                            return i >= per_sheet &&
                                   thickness(0, z - tops[i - per_sheet]);
                          });
      }

      /// COORD has two points for each pillar.
      bool pillars_disagree() const
      {
        const Index      n = {arrays.n_cells[0] + 1, arrays.n_cells[1] + 1, 1};
        const std::array tests = {plane_test(0), plane_test(1)};
        return any_number(
          "COORD", 6 * product(n), [&](const std::int64_t i, const double x) {
            return i % 3 < 2 && tests[i % 3](unflatten(i / 6, n)[i % 3], x);
          });
      }
    };
  } // namespace

  void warn_of_unused_keywords(const Arrays                   &arrays,
                               const Alignment                &alignment,
                               const std::vector<std::string> &used,
                               Warnings                       &warnings)
  {
    std::vector<std::string> keywords = arrays.names();
    for (const Statement &statement : arrays.deck.statements)
      keywords.push_back(statement.keyword);

    std::set<std::string> done(used.begin(), used.end());
    for (const std::string &keyword : keywords)
      if (done.insert(keyword).second)
        Audit{arrays, alignment, warnings}.check(keyword);
  }
} // namespace excmg::grdecl
