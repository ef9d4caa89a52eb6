#include <excmg/base/messages.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/survey/lines.h>

#include <cmath>

namespace excmg::survey_text
{
  std::vector<std::string_view> words_of(const std::string_view text)
  {
    std::vector<std::string_view> words;
    for (std::size_t at = text.find_first_not_of(' '); at != std::string::npos;)
      {
        const std::size_t end = std::min(text.find(' ', at), text.size());
        words.push_back(text.substr(at, end - at));
        at = text.find_first_not_of(' ', end);
      }
    return words;
  }

  std::optional<Line> Lines::next()
  {
    comments.clear();
    while (!rest.empty())
      {
        const std::string_view text = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(std::min(text.size() + 1, rest.size()));
        const std::size_t sign =
          std::min(text.find_first_of("#!"), text.size());
        Line line{++n_read, words_of(text.substr(0, sign)),
                  text.substr(std::min(sign + 1, text.size()))};
        if (!line.words.empty())
          return line;
        if (!line.comment.empty())
          comments.push_back(std::move(line));
      }
    return std::nullopt;
  }

  Line Lines::promised(const Line       &count_line,
                       const std::size_t count,
                       const std::size_t n_so_far,
                       const char       *what)
  {
    std::optional<Line> line = next();
    if (!line)
      refuse(place(count_line),
             "it promises {} {}, but the file ends after {}. Mend the count, "
             "or copy the whole file.",
             count, what, n_so_far);
    return std::move(*line);
  }

  double Lines::number(const Line &line, const std::size_t word) const
  {
    const std::optional<double> value = to_number(line.words.at(word));
    if (!value || !std::isfinite(*value))
      refuse(place(line),
             "\"{:.40}\" is not a number. Write decimals with a point, and "
             "spaces between columns.",
             line.words[word]);
    return *value;
  }

  double Lines::coordinate(const Line &line, const std::size_t word) const
  {
    // The ground reaches thousands of times further, and that must be a length
    // too.
    constexpr double furthest = 1e12;
    const double     x        = number(line, word);
    if (std::abs(x) > furthest)
      refuse(
        place(line),
        "{:g} is beyond {:g}, the limit of a coordinate. Give it in metres.", x,
        furthest);
    return x;
  }

  std::size_t Lines::count(const Line &line, const std::size_t word) const
  {
    const double n = number(line, word);
    if (n < 0 || n != std::floor(n) || n > limits::largest_count)
      refuse(place(line),
             "{:g} should be a whole number that is not negative. Mend it.", n);
    return static_cast<std::size_t>(n);
  }

  std::optional<double> Lines::datum(const Line       &line,
                                     const std::size_t word) const
  {
    const std::string text = lower_case(line.words.at(word));
    return text == "nan" || text == "-nan" ? std::nullopt :
                                             std::optional(number(line, word));
  }
} // namespace excmg::survey_text
