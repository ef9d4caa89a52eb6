#include <excmg/base/text.h>
#include <excmg/input/formats/survey/lines.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace excmg::survey_text
{
  namespace
  {
    /// For each spelling in lower case, the column's own name and its unit.
    using Spellings = std::map<std::string, std::pair<std::string, double>>;

    Spellings spellings_of_positions()
    {
      Spellings all;
      for (const std::string name : {"x", "y", "z"})
        all.insert({{name, {name, 1}},
                    {name + "/m", {name, 1}},
                    {name + "/mm", {name, 1e-3}}});
      return all;
    }

    Spellings spellings_of_readings()
    {
      Spellings all;
      for (const auto &[name, unit, words] : std::initializer_list<
             std::tuple<const char *, double, const char *>>{
             {"a", 1, "a c1"},
             {"b", 1, "b c2"},
             {"m", 1, "m p1"},
             {"n", 1, "n p2"},
             {"r", 1, "r r(ohm) r/ohm rho imp z u/i"},
             {"u", 1, "u v u/v u(v) v/v v(v)"},
             {"u", 1e-3, "u/mv u(mv) v/mv v(mv)"},
             {"i", 1, "i i/a i(a)"},
             {"i", 1e-3, "i/ma i(ma)"},
             {"rhoa", 1, "rhoa rho_a ra rs rhos rhoa/ohmm rhoa(ohmm)"},
             {"k", 1, "k k/m"},
             {"valid", 1, "valid"}})
        for (const std::string_view word : words_of(words))
          all[std::string(word)] = {name, unit};
      return all;
    }

    struct Column
    {
      std::size_t place;
      double      unit;
    };

    /// A count, a header, and that many rows.
    struct Block
    {
      Line                          count_line;
      std::vector<Line>             rows;
      std::map<std::string, Column> columns;

      bool has(const std::string &name) const
      {
        return columns.count(name) > 0;
      }
    };

    class Reader
    {
    public:
      Reader(Lines lines, Warnings &warnings)
        : lines(std::move(lines))
        , warnings(warnings)
      {
      }

      SurveyFile read();

    private:
      std::optional<Block> next_block(const Spellings   &spellings,
                                      const std::string &key,
                                      const char        *what);
      void                 read_header(const Spellings   &spellings,
                                       const std::string &key,
                                       Block             &block);
      void
      check_length(const Line &row, std::size_t n_so_far, const Block &block);
      std::vector<Electrode>             positions_in(const Block &block) const;
      std::array<std::size_t, 4>         electrodes_in(const Line  &row,
                                                       const Block &block,
                                                       std::size_t  n_electrodes) const;
      std::vector<std::optional<double>> data_in(const Block       &block,
                                                 const std::string &name) const;
      void                               read_data(const Block             &block,
                                                   std::vector<Quadrupole> &readings) const;

      Lines       lines;
      Warnings   &warnings;
      std::size_t n_columns = 0;
    };

    // Other comments may stand there too. The header names the key column, and
    // in a block of positions nothing else than coordinates.
    void Reader::read_header(const Spellings   &spellings,
                             const std::string &key,
                             Block             &block)
    {
      n_columns = 0;
      for (const Line &comment : lines.comments)
        {
          const std::vector<std::string_view> words = words_of(comment.comment);
          std::map<std::string, Column>       columns;
          std::string                         twice;
          for (std::size_t c = 0; c < words.size(); ++c)
            if (const auto known = spellings.find(lower_case(words[c]));
                known != spellings.end() &&
                !columns
                   .insert({known->second.first, {c, known->second.second}})
                   .second)
              twice = words[c];
          if (columns.count(key) == 0 ||
              (key == "x" ? 2 * columns.size() <= words.size() :
                            columns.size() < 2))
            continue;
          if (!twice.empty())
            refuse(
              lines.place(comment),
              "two columns mean {}. Rename the one that is not to be read.",
              twice);
          block.columns = columns;
          n_columns     = words.size();
          return;
        }
    }

    void Reader::check_length(const Line       &row,
                              const std::size_t n_so_far,
                              const Block      &block)
    {
      if (row.words.size() < n_columns)
        refuse(lines.place(row), "it has {} of the {} columns. Complete it{}.",
               row.words.size(), n_columns,
               row.words.size() == 1 ?
                 fmt::format(", or make the count in line {} {}",
                             block.count_line.number, n_so_far) :
                 "");
      if (n_columns > 0 && row.words.size() > n_columns)
        {
          if (n_so_far == 0)
            warnings.push_back(
              fmt::format("{}: it has {} columns, but the header names {}. The "
                          "last are passed over.",
                          lines.place(row), row.words.size(), n_columns));
          else if (row.words.size() != block.rows[0].words.size())
            refuse(lines.place(row),
                   "it has {} columns, but the first row has {}. Mend it.",
                   row.words.size(), block.rows[0].words.size());
        }
    }

    std::optional<Block> Reader::next_block(const Spellings   &spellings,
                                            const std::string &key,
                                            const char        *what)
    {
      const std::optional<Line> first = lines.next();
      if (!first)
        return std::nullopt;
      if (first->words.size() > 1)
        refuse(lines.place(*first),
               "the count of the {} should stand here alone. If this is one "
               "more row, raise the count above it.",
               what);
      Block             block{*first, {}, {}};
      const std::size_t count = lines.count(*first, 0);
      for (std::size_t n = 0; n < count; ++n)
        {
          Line row = lines.promised(*first, count, n, what);
          if (n == 0)
            read_header(spellings, key, block);
          if (n == 0 && n_columns == 0 && key == "x" && row.words.size() == 3)
            {
              block.columns = {{"x", {0, 1}}, {"y", {1, 1}}, {"z", {2, 1}}};
              n_columns     = 3;
            }
          if (n_columns == 0)
            refuse(lines.place(*first),
                   "the {} have no header. Add a line such as \"# {}\" below "
                   "this one.",
                   what, key == "x" ? "x z" : "a b m n r");
          check_length(row, n, block);
          block.rows.push_back(std::move(row));
        }
      return block;
    }

    std::vector<Electrode> Reader::positions_in(const Block &block) const
    {
      std::vector<Electrode> points;
      for (const Line &row : block.rows)
        {
          points.push_back({{}, row.number});
          for (const auto &[name, column] : block.columns)
            points.back().position[name[0] - 'x'] =
              column.unit * lines.coordinate(row, column.place);
        }
      return points;
    }

    std::array<std::size_t, 4> Reader::electrodes_in(
      const Line &row, const Block &block, const std::size_t n_electrodes) const
    {
      std::array<std::size_t, 4> numbers{};
      for (unsigned int i = 0; i < 4; ++i)
        {
          const std::string name(1, "abmn"[i]);
          if (!block.has(name))
            refuse(lines.place(block.count_line),
                   "the header of the readings has no column {}. Name all of a "
                   "b m n, with 0 for a remote electrode.",
                   name);
          const double number = lines.number(row, block.columns.at(name).place);
          if (number < 0 || number != std::floor(number) ||
              number > static_cast<double>(n_electrodes))
            refuse(lines.place(row),
                   "there is no electrode {:g}. Give a number from 1 to {}, or "
                   "0 for a remote one.",
                   number, n_electrodes);
          numbers[i] = static_cast<std::size_t>(number);
        }
      if (numbers[0] == numbers[1] || numbers[2] == numbers[3])
        refuse(lines.place(row),
               "{} are the same electrode. Mend the reading, or remove it.",
               numbers[0] == numbers[1] ? "A and B" : "M and N");
      return numbers;
    }

    /// It is empty for a column that is missing, or that pyGIMLi has filled
    /// with zeros.
    std::vector<std::optional<double>>
    Reader::data_in(const Block &block, const std::string &name) const
    {
      std::vector<std::optional<double>> data;
      bool                               has_any = false;
      for (std::size_t r = 0; r < block.rows.size() && block.has(name); ++r)
        if (std::optional<double> &datum = data.emplace_back(
              lines.datum(block.rows[r], block.columns.at(name).place)))
          {
            *datum *= block.columns.at(name).unit;
            has_any = has_any || *datum != 0;
          }
      return has_any ? data : decltype(data)();
    }

    void Reader::read_data(const Block             &block,
                           std::vector<Quadrupole> &readings) const
    {
      const auto r     = data_in(block, "r");
      const auto u     = data_in(block, "u");
      const auto i     = data_in(block, "i");
      const auto rhoa  = data_in(block, "rhoa");
      const auto k     = data_in(block, "k");
      const auto ratio = [](const std::optional<double> &a,
                            const std::optional<double> &b) {
        return a && b && std::isfinite(*a / *b) ? std::optional(*a / *b) :
                                                  std::nullopt;
      };
      for (std::size_t n = 0; n < readings.size(); ++n)
        {
          Quadrupole &reading = readings[n];
          if (!r.empty())
            reading.resistance = r[n];
          else if (!u.empty() && !i.empty())
            reading.resistance = ratio(u[n], i[n]);
          else if (!rhoa.empty() && !k.empty())
            reading.resistance = ratio(rhoa[n], k[n]);
          else if (!rhoa.empty())
            reading.apparent_resistivity = rhoa[n];
          reading.is_valid =
            !block.has("valid") ||
            lines.number(block.rows[n], block.columns.at("valid").place) != 0;
        }
    }

    SurveyFile Reader::read()
    {
      SurveyFile file;
      file.origin = lines.origin;
      const Block electrodes =
        next_block(spellings_of_positions(), "x", "electrodes").value();
      file.electrodes  = positions_in(electrodes);
      file.has_heights = electrodes.has("z");

      if (const std::optional<Block> block =
            next_block(spellings_of_readings(), "a", "readings"))
        {
          for (const Line &row : block->rows)
            file.readings.push_back(
              {electrodes_in(row, *block, file.electrodes.size()), row.number});
          read_data(*block, file.readings);
        }

      if (const std::optional<Block> block =
            next_block(spellings_of_positions(), "x", "topography points"))
        {
          const std::vector<Electrode> points = positions_in(*block);
          const unsigned int           up     = block->has("z") ? 2 : 1;
          if (std::any_of(points.begin(), points.end(),
                          [&](const Electrode &point) {
                            return point.position[up] != points[0].position[up];
                          }))
            warnings.push_back(
              fmt::format("{}: the topography is not level, but does not shape "
                          "the mesh. State a box, with the air as a void.",
                          lines.place(block->count_line)));
        }
      if (const std::optional<Line> line = lines.next())
        warnings.push_back(fmt::format(
          "{}: from here on, the file is passed over.", lines.place(*line)));
      return file;
    }
  } // namespace

  SurveyFile read_unified(Lines lines, Warnings &warnings)
  {
    return Reader(std::move(lines), warnings).read();
  }
} // namespace excmg::survey_text
