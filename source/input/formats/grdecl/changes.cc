#include <excmg/input/formats/grdecl/changes.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace excmg::grdecl
{
  namespace
  {
    // clang-format off
#define EXCMG_RULE(value) \
  []([[maybe_unused]] const double r, [[maybe_unused]] const double x, \
     [[maybe_unused]] const double a, [[maybe_unused]] const double b) { return (value); }

    /// Of the keywords, with r for the cell's value, and x for the source's.
    const std::map<std::string, Rule> operations = {
      {"EQUALS",   EXCMG_RULE(a)},
      {"EQUALREG", EXCMG_RULE(a)},
      {"ADD",      EXCMG_RULE(r + a)},
      {"ADDREG",   EXCMG_RULE(r + a)},
      {"MULTIPLY", EXCMG_RULE(r * a)},
      {"MULTIREG", EXCMG_RULE(r * a)},
      {"MINVALUE", EXCMG_RULE(std::max(r, a))},
      {"MAXVALUE", EXCMG_RULE(std::min(r, a))}};

    /// Of OPERATE and OPERATER.
    const std::map<std::string, Rule> equations = {
      {"ABS",      EXCMG_RULE(std::abs(x))},
      {"ADDX",     EXCMG_RULE(x + a)},
      {"COPY",     EXCMG_RULE(x)},
      {"INV",      EXCMG_RULE(1 / x)},
      {"LOG10",    EXCMG_RULE(std::log10(x))},
      {"LOGE",     EXCMG_RULE(std::log(x))},
      {"MAXLIM",   EXCMG_RULE(std::min(x, a))},
      {"MINLIM",   EXCMG_RULE(std::max(x, a))},
      {"MULTA",    EXCMG_RULE(a * x + b)},
      {"MULTIPLY", EXCMG_RULE(r * x)},
      {"MULTP",    EXCMG_RULE(a * std::pow(x, b))},
      {"MULTX",    EXCMG_RULE(a * x)},
      {"POLY",     EXCMG_RULE(r + a * std::pow(x, b))},
      {"SLOG",     EXCMG_RULE(std::pow(10., a + b * x))}};
#undef EXCMG_RULE
    // clang-format on

    /// A range, or why the deck's is none.
    struct Limits
    {
      Range       range;
      std::string fault;
    };

    class Interpreter
    {
    public:
      Interpreter(const Deck &deck, const Index &n_cells)
        : deck(deck)
        , whole{{}, n_cells}
        , box{whole, ""}
      {
        for (const Statement &statement : deck.statements)
          take(statement);
      }

      std::vector<Change> changes;

    private:
      void take(const Statement &statement)
      {
        const std::string &keyword = statement.keyword;
        is_editing = is_editing || keyword == "EDIT" || keyword == "SCHEDULE";
        if (keyword == "ENDBOX" || is_section(keyword))
          box = {whole, ""};
        else if (keyword == "BOX")
          box = read_limits(statement, 0, {whole, ""});
        else if (is_operation(keyword))
          add_operation(statement);
        else if (statement.items.empty())
          {
            Change &block = add(statement, keyword, box);
            // The multipliers of later sections come on top of the grid's.
            block.rule = equations.at(is_editing && is_multiplier(keyword) &&
                                          keyword != "NTG" ?
                                        "MULTIPLY" :
                                        "COPY");
          }
      }

      Change &add(const Statement   &statement,
                  const std::string &target,
                  const Limits      &limits)
      {
        Change &change      = changes.emplace_back();
        change.statement    = &statement;
        change.target       = target;
        change.range        = limits.range;
        change.source_begin = limits.range.begin;
        change.fault        = limits.fault;
        return change;
      }

      /// The six items I1 I2 J1 J2 K1 K2, from @p first on. If all are left
      /// out, they are the @p earlier ones. Single ones are the grid's, as in
      /// OPM.
      Limits read_limits(const Statement  &record,
                         const std::size_t first,
                         const Limits     &earlier) const
      try
        {
          Range range;
          bool  is_given = false;
          for (std::size_t d = 0; d < 3; ++d)
            {
              const std::size_t i    = first + 2 * d;
              const auto        n    = static_cast<double>(whole.end[d]);
              const double      low  = record.number(i, 1);
              const double      high = record.number(i + 1, n);
              if (!(1 <= low && low <= high && high <= n) ||
                  low != std::floor(low) || high != std::floor(high))
                refuse(record.words.place(),
                       "{} has the limits {:g} to {:g} along {}, where the "
                       "grid has {:g} "
                       "cells. Mend them, or give the grid's size in DIMENS.",
                       record.keyword, low, high, "IJK"[d], n);
              range.begin[d] = static_cast<std::int64_t>(low) - 1;
              range.end[d]   = static_cast<std::int64_t>(high);
              is_given       = is_given || !record.item(i).empty() ||
                         !record.item(i + 1).empty();
            }
          return is_given ? Limits{range, ""} : earlier;
        }
      catch (const InputError &error)
        {
          return {whole, error.what()};
        }

      /// Eclipse would take single limits that are left out from the earlier
      /// ones.
      bool is_ambiguous(const Statement  &record,
                        const std::size_t first,
                        const Range      &range) const
      {
        for (std::size_t d = 0; d < 3; ++d)
          if ((record.item(first + 2 * d).empty() &&
               range.begin[d] != last.range.begin[d]) ||
              (record.item(first + 2 * d + 1).empty() &&
               range.end[d] != last.range.end[d]))
            return true;
        return false;
      }

      void add_operation(const Statement &record)
      {
        const std::string &keyword = record.keyword;
        const bool         copies  = keyword == "COPY" || keyword == "COPYREG";
        const bool         by_region =
          keyword == "OPERATER" || keyword.find("REG") != std::string::npos;
        const std::size_t first = keyword == "OPERATE" ? 1 :
                                  keyword == "COPYBOX" ? 7 :
                                                         2;
        if (record.is_first_record)
          last = box;
        const Limits limits =
          by_region ? Limits{whole, ""} : read_limits(record, first, last);

        Change &change = add(record, record.item(copies ? 1 : 0), limits);
        change.is_ambiguous =
          !by_region && is_ambiguous(record, first, limits.range);
        last = limits;
        try
          {
            if (operations.count(keyword) > 0)
              {
                change.rule = operations.at(keyword);
                change.a    = record.number(1);
              }
            else if (copies || keyword == "COPYBOX")
              read_copy(record, change);
            else
              read_equation(record, keyword == "OPERATE" ? 7 : 2, change);
            if (by_region)
              read_region(record, change);
          }
        catch (const InputError &error)
          {
            change.fault = error.what();
          }
      }

      void read_copy(const Statement &record, Change &change) const
      {
        change.rule   = equations.at("COPY");
        change.source = record.item(0);
        if (record.keyword != "COPYBOX")
          return;
        const Limits from = read_limits(record, 1, box);
        if (!from.fault.empty())
          throw InputError(from.fault);
        if (from.range.size() != change.range.size())
          refuse(record.words.place(),
                 "the two boxes of COPYBOX differ in size. Make them alike.");
        change.source_begin = from.range.begin;
      }

      static void read_equation(const Statement  &record,
                                const std::size_t first,
                                Change           &change)
      {
        const auto equation = equations.find(record.item(first));
        if (equation == equations.end())
          refuse(
            record.words.place(),
            "{} has no equation \"{:.20}\". Export the final array instead.",
            record.keyword, record.item(first));
        change.rule   = equation->second;
        change.source = record.item(first + 1);
        change.a      = record.number(first + 2, 0);
        change.b      = record.number(first + 3, 0);
      }

      void read_region(const Statement &record, Change &change) const
      {
        const bool operates = record.keyword == "OPERATER";
        change.region       = record.number(operates ? 1 : 2);
        const std::map<std::string, std::string> arrays = {
          {"M", "MULTNUM"},
          {"F", "FLUXNUM"},
          {"O", "OPERNUM"},
          {"", operates ? "OPERNUM" : default_regions}};
        const std::string &named = record.item(operates ? 6 : 3);
        change.regions = arrays.count(named) > 0 ? arrays.at(named) : named;
      }

      /// It is MULTNUM if GRIDOPTS makes room for it, or there is no other.
      std::string find_default_regions() const
      {
        const Statement *options = deck.find("GRIDOPTS");
        const bool       has_flux_regions =
          std::any_of(deck.statements.begin(), deck.statements.end(),
                      [](const Statement &each) {
                        return each.keyword == "FLUXNUM" ||
                               each.item(0) == "FLUXNUM" ||
                               each.item(1) == "FLUXNUM";
                      });
        return !has_flux_regions ||
                   (options != nullptr && !options->item(1).empty() &&
                    options->item(1) != "0") ?
                 "MULTNUM" :
                 "FLUXNUM";
      }

      const Deck       &deck;
      const Range       whole;
      const std::string default_regions = find_default_regions();

      /// Those of BOX, and of the last record of the present keyword.
      Limits box;
      Limits last;
      bool   is_editing = false;
    };
  } // namespace

  std::vector<Change> changes_of(const Deck &deck, const Index &n_cells)
  {
    return std::move(Interpreter(deck, n_cells).changes);
  }

  bool is_multiplier(const std::string &keyword)
  {
    static const std::set<std::string> multipliers = {
      "MULTX", "MULTX-", "MULTY",   "MULTY-",   "MULTZ",  "MULTZ-",
      "MULTR", "MULTR-", "MULTTHT", "MULTTHT-", "MULTPV", "NTG"};
    return multipliers.count(keyword) > 0;
  }
} // namespace excmg::grdecl
