#include <excmg/base/text.h>
#include <excmg/formula/table.h>
#include <excmg/input/formats/csv.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/prm/read_tables.h>

#include <cmath>

namespace excmg
{
  namespace
  {
    Columns read_points(const Entry &entry, const Names &constants)
    {
      const std::string origin = entry.origin();
      Columns           columns;
      for (const std::string &pair : split(entry.text, ';'))
        {
          if (pair.empty())
            continue;
          const std::vector<std::string> pieces = split(pair, ',');
          if (pieces.size() != 2)
            refuse(origin,
                   "\"{}\" is not a pair. Write 0, 20; 600, 678, with points "
                   "for decimals.",
                   pair);
          const double argument = parse(pieces[0], constants, origin).value();
          const double value    = parse(pieces[1], constants, origin).value();
          if (!std::isfinite(argument) || !std::isfinite(value))
            refuse(origin, "\"{}\" has a number that is not finite.", pair);
          if (!columns.first.empty() && argument <= columns.first.back())
            refuse(
              origin,
              "the first numbers must increase, but {:.12g} follows {:.12g}. "
              "Sort the pairs. For a step, put two close together.",
              argument, columns.first.back());
          columns.first.push_back(argument);
          columns.chosen.push_back(value);
        }
      if (columns.first.size() < 2)
        refuse(origin, "it takes two pairs or more, as in 0, 20; 600, 678.");
      return columns;
    }

    Columns read_columns(sections::Table             &section,
                         const std::filesystem::path &folder,
                         const Names                 &constants,
                         ParameterFile               &prm)
    {
      if (section.file.is_set() == section.points.is_set())
        refuse(section.origin(),
               "it takes either a File or Points. Give one of the two.");
      if (section.points.is_set())
        {
          section.column.warn_if_set(prm.warnings, "beside Points");
          return read_points(section.points, constants);
        }
      const std::filesystem::path path =
        prm.files.emplace_back(section.file.resolve_path(folder));
      return read_csv(read_input(path, section.file.origin()),
                      unquoted(section.column.text),
                      section.file.origin() + ": " + section.file.text,
                      section.column.origin(), prm.warnings);
    }

    std::optional<double>
    read_period(const Entry &entry, const Names &constants, const double span)
    {
      // A span that is written with seven digits is meant to be the period.
      constexpr double rounding = 1e-6;
      if (!entry.is_set())
        return std::nullopt;
      const double period = entry.positive_number(constants);
      if (span > (1 + rounding) * period)
        refuse(entry.origin(),
               "the table spans {:g}, which is more than this period. Make it "
               "that long, or remove the rows beyond it.",
               span);
      return period;
    }
  } // namespace

  void read_tables(ParameterFile               &prm,
                   const std::filesystem::path &folder,
                   Names                       &constants)
  {
    for (sections::Table &section : prm.tables)
      {
        check_new_name(section.name, constants, section.origin());
        auto [x, y] = read_columns(section, folder, constants, prm);
        const std::optional<double> period =
          read_period(section.period, constants, x.back() - x.front());
        constants[section.name] =
          table_function(section.origin(), std::move(x), std::move(y), period);
      }
  }
} // namespace excmg
