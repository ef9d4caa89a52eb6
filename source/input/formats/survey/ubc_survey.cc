#include <excmg/base/text.h>
#include <excmg/input/formats/survey/lines.h>

#include <fmt/ranges.h>

#include <map>

namespace excmg::survey_text
{
  namespace
  {
    class Reader
    {
    public:
      explicit Reader(Lines lines)
        : lines(std::move(lines))
      {
        file.format = SurveyFile::Format::ubc;
        file.origin = this->lines.origin;
      }

      SurveyFile read();

    private:
      bool read_type(const Line &line);
      void read_source(const Line &line);

      /// The numbers of the two electrodes that start a line. A second one at
      /// the place of the first is remote.
      std::array<std::size_t, 2> pair_in(const Line &line);

      Lines                        lines;
      SurveyFile                   file;
      std::map<Point, std::size_t> numbers;

      /// The coordinates of an electrode: 2 in the surface format, and 3 in the
      /// general one.
      std::size_t n_axes          = 0;
      bool        has_resistances = true;
    };

    bool Reader::read_type(const Line &line)
    {
      const std::string text =
        lower_case(fmt::format("{}", fmt::join(line.words, "")));
      if (text.rfind("iptype", 0) != 0)
        return false;
      if (text != "iptype=0" && text != "iptype=1" && text != "iptype=2")
        refuse(lines.place(line),
               "\"{:.40}\" is no type of data. Write IPTYPE=1 or IPTYPE=2.",
               fmt::format("{}", fmt::join(line.words, " ")));
      has_resistances = text.back() == '0';
      return true;
    }

    std::array<std::size_t, 2> Reader::pair_in(const Line &line)
    {
      std::array<std::size_t, 2> pair{};
      for (const std::size_t e : {0, 1})
        {
          Point position{};
          for (std::size_t d = 0; d < n_axes; ++d)
            position[d] = lines.coordinate(line, e * n_axes + d);
          const auto [known, is_new] =
            numbers.try_emplace(position, numbers.size() + 1);
          if (is_new)
            file.electrodes.push_back({position, line.number});
          pair[e] = known->second;
        }
      return {pair[0], pair[1] == pair[0] ? 0 : pair[1]};
    }

    void Reader::read_source(const Line &line)
    {
      if (n_axes == 0 && (line.words.size() == 5 || line.words.size() == 7))
        n_axes = line.words.size() / 2;
      if (n_axes == 0 || line.words.size() != 2 * n_axes + 1)
        refuse(lines.place(line),
               "a source has {} numbers, its two positions and a count, but "
               "this line has {}. Mend it, or the count above it.",
               n_axes == 0 ? "5 or 7" : std::to_string(2 * n_axes + 1),
               line.words.size());
      const auto [a, b]       = pair_in(line);
      const std::size_t count = lines.count(line, 2 * n_axes);
      for (std::size_t r = 0; r < count; ++r)
        {
          const Line row = lines.promised(line, count, r, "receivers");
          if (row.words.size() < 2 * n_axes ||
              row.words.size() > 2 * n_axes + 2)
            refuse(lines.place(row),
                   "a receiver has {} coordinates and up to two data, but this "
                   "line has {} numbers. Mend it, or the count in line {}.",
                   2 * n_axes, row.words.size(), line.number);
          const auto [m, n] = pair_in(row);
          file.readings.push_back({{a, b, m, n}, row.number});
          if (row.words.size() > 2 * n_axes && has_resistances)
            file.readings.back().resistance = lines.datum(row, 2 * n_axes);
        }
    }

    SurveyFile Reader::read()
    {
      while (const std::optional<Line> line = lines.next())
        if (!read_type(*line))
          read_source(*line);
      file.has_heights = n_axes == 3;
      return file;
    }
  } // namespace

  SurveyFile read_ubc(Lines lines)
  {
    return Reader(std::move(lines)).read();
  }
} // namespace excmg::survey_text
