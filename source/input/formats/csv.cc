#include <excmg/base/text.h>
#include <excmg/input/formats/csv.h>
#include <excmg/input/formats/csv_cells.h>

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace excmg
{
  namespace
  {
    using csv::is_number;
    using csv::Row;

    bool has_number(const Row &row)
    {
      return std::any_of(row.cells.begin(), row.cells.end(), is_number);
    }

    bool is_comment(const Row &row)
    {
      return row.cells[0].find_first_of("#%!") == 0;
    }

    /// Sorts a sheet's rows into those of numbers and those above them.
    class TableReader
    {
    public:
      TableReader(const std::string &bytes,
                  const std::string &origin,
                  Warnings          &warnings)
        : sheet(bytes)
        , origin(origin)
        , warnings(warnings)
      {
        find_data();
        check_lengths();
      }

      std::size_t column_called(const std::string &name,
                                const std::string &entry) const;
      Columns     read(std::size_t column) const;

    private:
      std::string place(const Row &row) const
      {
        return fmt::format("{}:{}", origin, row.line);
      }
      std::string quoted(const Row &row) const
      {
        return fmt::format(
          "\"{:.60}\"",
          fmt::format(
            "{}", fmt::join(row.cells, std::string(1, sheet.separator == '\t' ?
                                                        ' ' :
                                                        sheet.separator))));
      }

      void find_data();
      void check_lengths();
      void check_first_column(const Columns &columns) const;
      char decimal_mark(std::size_t column) const;

      const csv::Sheet   sheet;
      const std::string &origin;
      Warnings          &warnings;

      std::vector<const Row *> preamble;
      std::vector<const Row *> data;

      /// The rows of text that stand right above the numbers, one cell for each
      /// column.
      std::vector<const Row *> headings;
      std::size_t              n_columns = 0;
    };

    // A lone row of numbers above the headings belongs to the preamble, as a
    // serial number does.
    void TableReader::find_data()
    {
      std::vector<const Row *> after;
      for (const Row &row : sheet.rows)
        if (!is_number(row.cells[0]) || (data.empty() && row.cells.size() == 1))
          {
            if (data.empty() || !is_comment(row))
              (data.empty() ? preamble : after).push_back(&row);
          }
        else
          {
            if (!after.empty() &&
                (data.size() > 1 || after.back()->cells.size() < 2 ||
                 has_number(*after.back())))
              refuse(place(*after.front()),
                     "{} stands between rows of numbers, and does not start "
                     "with one. Mend it, or remove it.",
                     quoted(*after.front()));
            if (!after.empty())
              {
                preamble = std::exchange(after, {});
                data.clear();
              }
            data.push_back(&row);
          }
      if (data.size() < 2)
        refuse(
          origin,
          "it has no two rows that start with a number{}. Give the time, or "
          "another argument, as a plain number in the first column, not as a "
          "date.",
          data.empty() && !preamble.empty() ?
            ", and ends with " + quoted(*preamble.back()) :
            "");

      const bool may_be_data =
        !preamble.empty() && !is_comment(*preamble.back()) &&
        preamble.back()->cells.size() == data[0]->cells.size();
      if (may_be_data)
        after.insert(after.begin(), preamble.back());
      for (const Row *row : after)
        if (has_number(*row))
          return warnings.push_back(fmt::format(
            "{}: {} is left out, since it does not start with a number.",
            place(*row), quoted(*row)));
    }

    void TableReader::check_lengths()
    {
      std::size_t widest_heading = 0;
      for (auto row = preamble.rbegin();
           row != preamble.rend() && (*row)->cells.size() > 1; ++row)
        {
          headings.insert(headings.begin(), *row);
          widest_heading = std::max(widest_heading, (*row)->cells.size());
        }
      for (const Row *row : data)
        {
          n_columns = std::max(n_columns, row->cells.size());

          // A decimal comma between commas splits a number in two.
          const std::size_t expected =
            headings.empty() ? data[0]->cells.size() : widest_heading;
          if (sheet.separator == ',' &&
              (row->cells.size() > expected ||
               (headings.empty() && row->cells.size() < expected)))
            refuse(place(*row),
                   "it has {} cells, but {} has {}. If its numbers have "
                   "commas, save it with semicolons, or with decimal points.",
                   row->cells.size(),
                   headings.empty() ? "the first row" : "the heading",
                   expected);

          // Between spaces, nothing marks the place of an empty cell.
          if (sheet.separator == ' ' &&
              row->cells.size() != data[0]->cells.size())
            refuse(place(*row),
                   "it has {} numbers, but the first row has {}. Put commas or "
                   "tabs between the columns.",
                   row->cells.size(), data[0]->cells.size());
        }
    }

    std::size_t TableReader::column_called(const std::string &name,
                                           const std::string &entry) const
    {
      if (const std::optional<double> number = to_number(name))
        {
          if (!(*number >= 2 && *number <= static_cast<double>(n_columns)) ||
              *number != std::floor(*number))
            refuse(
              entry,
              "the file has {} columns, of which the first is the argument. "
              "Give a number from 2 up to that, or a heading, not {}.",
              n_columns, name);

          // That is the default, and the columns may come in any order.
          if (*number == 2 && n_columns > 2 && !headings.empty() &&
              sheet.separator != ' ')
            warnings.push_back(fmt::format(
              "{}: of its {} columns, \"{:.40}\" is taken as a function of "
              "\"{:.40}\". Give Column the heading that you mean.",
              place(*headings[0]), n_columns, headings[0]->cells[1],
              headings[0]->cells[0]));
          return static_cast<std::size_t>(*number) - 1;
        }

      std::set<std::size_t>    found;
      std::vector<std::string> offered;
      for (const Row *row : headings)
        {
          // A heading line may start with a lone comment sign.
          const std::size_t first = is_comment(*row) &&
                                        row->cells[0].size() == 1 &&
                                        row->cells.size() > n_columns ?
                                      1 :
                                      0;
          if (sheet.separator == ' ' && row->cells.size() != first + n_columns)
            continue;
          for (std::size_t c = 1;
               c < std::min(n_columns, row->cells.size() - first); ++c)
            if (same_name(offered.emplace_back(row->cells[first + c]), name))
              found.insert(c);
        }
      if (found.size() > 1)
        refuse(entry,
               "several columns are called \"{}\". Give the number of one.",
               name);
      if (found.empty())
        refuse(
          entry,
          "no column after the first is called \"{}\". Give its number{}{}.",
          name,
          offered.empty() ? "" : ", or one of: ", fmt::join(offered, ", "));
      return *found.begin();
    }

    // 1,234 and 1.234 can be read with either mark. Other cells may tell which.
    char TableReader::decimal_mark(const std::size_t column) const
    {
      std::set<char>                                     marks;
      std::optional<std::pair<const Row *, std::size_t>> doubtful;
      for (const Row *row : data)
        for (std::size_t c = 0; c < row->cells.size(); ++c)
          {
            const std::optional<double> with_point =
              csv::number_in(row->cells[c], '.');
            const std::optional<double> with_comma =
              csv::number_in(row->cells[c], ',');
            if (with_point.has_value() != with_comma.has_value())
              marks.insert(with_point ? '.' : ',');
            else if (with_point != with_comma && (c == 0 || c == column) &&
                     !doubtful)
              doubtful = {row, c};
          }
      if (marks.size() == 1)
        return *marks.begin();
      if (!doubtful)
        return '\0';

      // Semicolons go with decimal commas, and the other separators with
      // points.
      const std::string &cell  = doubtful->first->cells[doubtful->second];
      const char         usual = sheet.separator == ';' ? ',' : '.';
      if (!marks.empty() || cell.find(usual) == std::string::npos)
        refuse(place(*doubtful->first),
               "\"{}\" may have a decimal mark, or one between thousands. Save "
               "the numbers without those between thousands, and with another "
               "count of decimals.",
               cell);
      return usual;
    }

    void TableReader::check_first_column(const Columns &columns) const
    {
      const std::set<std::string> counters = {"",       "#",   "id",  "index",
                                              "no",     "no.", "nr",  "nr.",
                                              "record", "row", "scan"};
      const auto n_rows = static_cast<double>(columns.first.size());
      if (n_columns > 2 && !headings.empty() &&
          columns.first.back() - columns.first.front() == n_rows - 1 &&
          std::all_of(headings.begin(), headings.end(),
                      [&](const Row *row) {
                        return row->cells.size() != n_columns ||
                               counters.count(lower_case(row->cells[0])) > 0;
                      }) &&
          headings.back()->cells.size() == n_columns)
        refuse(place(*headings.back()),
               "the first column only counts the rows, but would be taken as "
               "the argument. Remove it, or give it a heading of its own.");
    }

    Columns TableReader::read(const std::size_t column) const
    {
      const char mark   = decimal_mark(column);
      const auto number = [&](const Row &row, const std::size_t c) {
        std::optional<double> value =
          csv::number_in(row.cells[c], mark == ',' ? ',' : '.');
        if (!value && mark == '\0')
          value = csv::number_in(row.cells[c], ',');
        if (!value)
          refuse(place(row),
                 "\"{:.40}\" in column {} is not a number. Mend it, or leave "
                 "the cell empty.",
                 row.cells[c], c + 1);
        return *value;
      };

      Columns                  columns;
      std::vector<const Row *> gaps;
      for (const Row *row : data)
        if (column >= row->cells.size() || row->cells[column].empty())
          gaps.push_back(row);
        else
          {
            const double argument = number(*row, 0);
            if (!columns.first.empty() && argument <= columns.first.back())
              refuse(
                place(*row),
                "the first column must increase, but {:.12g} follows {:.12g}. "
                "Sort the rows. For a step, put two rows close together.",
                argument, columns.first.back());
            columns.first.push_back(argument);
            columns.chosen.push_back(number(*row, column));
          }
      if (columns.first.size() < 2)
        refuse(origin,
               "column {} has fewer than two numbers. Choose another Column.",
               column + 1);
      if (!gaps.empty())
        warnings.push_back(
          fmt::format("{}: column {} is empty here{}. Such rows are left out.",
                      place(*gaps[0]), column + 1,
                      gaps.size() > 1 ?
                        fmt::format(", and in {} more rows", gaps.size() - 1) :
                        ""));
      check_first_column(columns);
      return columns;
    }
  } // namespace

  Columns read_csv(const std::string &bytes,
                   const std::string &column,
                   const std::string &origin,
                   const std::string &column_origin,
                   Warnings          &warnings)
  {
    const TableReader reader(bytes, origin, warnings);
    return reader.read(reader.column_called(column, column_origin));
  }
} // namespace excmg
