#include <excmg/base/plain_text.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/csv_cells.h>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <tuple>

namespace excmg::csv
{
  namespace
  {
    bool is_digit(const char c)
    {
      return c >= '0' && c <= '9';
    }

    /// Inside quotes, a separator is text, and two quotes are one.
    std::vector<std::string> cells_of(const std::string &line,
                                      const char         separator)
    {
      std::vector<std::string> cells(1);
      bool                     is_quoted = false;
      for (std::size_t at = 0; at < line.size(); ++at)
        if (const char c =
              line[at] == '\t' && separator != '\t' ? ' ' : line[at];
            c == '"')
          {
            if (is_quoted && line[at + 1] == '"')
              cells.back() += line[++at];
            else
              is_quoted = !is_quoted;
          }
        else if (c == '#' && !is_quoted && at > 0 &&
                 (line[at - 1] == ' ' || line[at - 1] == '\t') &&
                 is_number(tidy(cells[0])))
          break;
        else if (c != separator || is_quoted)
          cells.back() += c == '\t' ? ' ' : c;
        else if (separator != ' ' || !cells.back().empty())
          cells.emplace_back();
      std::transform(cells.begin(), cells.end(), cells.begin(), tidy);
      while (!cells.empty() && cells.back().empty())
        cells.pop_back();
      return cells;
    }

    /// Whether a separator gives a line two cells or more, of which the first
    /// is a number.
    bool divides(const std::string &line, const char separator)
    {
      std::vector<std::string> cells = cells_of(line, separator);
      cells.erase(std::remove(cells.begin(), cells.end(), ""), cells.end());

      // "0 2,5" has no comma between its cells, and "1,5 2,5" none either.
      const auto has_gap = [](const std::string &cell) {
        const std::size_t space = cell.find(' ');
        return space != std::string::npos && is_digit(cell[space - 1]) &&
               is_number(cell.substr(0, space)) && !is_number(cell);
      };
      return cells.size() >= 2 && is_number(cells[0]) &&
             (separator != ',' ||
              std::none_of(cells.begin(), cells.end(), has_gap));
    }

    /// A comma may also be a decimal mark, so it comes late.
    char separator_of(const std::vector<std::string> &lines)
    {
      // So many lines from all over the file outvote any preamble.
      constexpr std::size_t n_sampled = 1000;
      char                  best      = ',';
      std::size_t           most      = 0;
      for (const char separator : {'\t', ';', '|', ',', ' '})
        {
          std::size_t count = 0;
          for (std::size_t l = 0; l < lines.size();
               l += lines.size() / n_sampled + 1)
            count += divides(lines[l], separator) ? 1 : 0;
          if (count > most)
            std::tie(best, most) = std::pair(separator, count);
        }
      return best;
    }
  } // namespace

  Sheet::Sheet(const std::string &bytes)
  {
    std::vector<std::string> lines;
    std::istringstream       text(plain_text(bytes, true));
    for (std::string line; std::getline(text, line);)
      lines.push_back(line);
    separator = separator_of(lines);

    std::optional<std::size_t> margin;
    for (std::size_t l = 0; l < lines.size(); ++l)
      if (std::vector<std::string> cells = cells_of(lines[l], separator);
          !cells.empty())
        {
          const auto first =
            std::find_if(cells.begin(), cells.end(),
                         [](const std::string &cell) { return !cell.empty(); });
          if (is_number(*first))
            margin = std::min<std::size_t>(margin.value_or(cells.size()),
                                           first - cells.begin());
          rows.push_back({l + 1, std::move(cells)});
        }
    for (Row &row : rows)
      for (std::size_t n = 0; n < margin.value_or(0) && row.cells[0].empty();
           ++n)
        row.cells.erase(row.cells.begin());
  }

  std::optional<double> number_in(const std::string &cell, const char mark)
  {
    const std::string groupers = {mark == '.' ? ',' : '.', ' ', '\''};
    const std::size_t start =
      std::min(cell.find_first_not_of("+-"), cell.size());
    std::string plain;
    std::size_t n_digits    = 0;
    bool        is_fraction = false;
    for (std::size_t at = 0; at < cell.size(); ++at)
      if (groupers.find(cell[at]) == std::string::npos)
        {
          is_fraction = is_fraction || (at >= start && !is_digit(cell[at]));
          n_digits += is_digit(cell[at]) ? 1 : 0;
          plain += cell[at] == mark ? '.' : cell[at];
        }
      else if (const std::size_t end = std::min(
                 cell.find_first_not_of("0123456789", at + 1), cell.size());
               is_fraction || n_digits == 0 || n_digits > 3 ||
               cell[start] == '0' || end != at + 4)
        return std::nullopt;
      else
        n_digits = 0;
    const std::optional<double> value = to_number(plain);
    return value && std::isfinite(*value) ? value : std::nullopt;
  }
} // namespace excmg::csv
