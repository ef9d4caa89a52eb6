#include <excmg/base/errors.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/words.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  Words::Words(const std::string_view text,
               const std::string_view comment,
               std::string            origin)
    : text(text)
    , comment(comment)
    , origin(std::move(origin))
  {
  }

  void Words::skip_line()
  {
    at = std::min(text.find('\n', at), text.size());
  }

  std::string_view Words::next()
  {
    const auto at_comment = [&] {
      return text[at] == comment[0] &&
             text.substr(at, comment.size()) == comment;
    };
    const auto at_space = [&] { return text[at] == ' ' || text[at] == '\n'; };
    while (at < text.size() && (at_space() || at_comment()))
      if (at_space())
        ++at;
      else
        skip_line();

    const std::size_t begin = at;
    if (at < text.size() && text[at++] != '/')
      while (at < text.size() && !at_space() && text[at] != '/' &&
             !at_comment())
        ++at;
    return text.substr(begin, at - begin);
  }

  std::string Words::place() const
  {
    return fmt::format("{}:{}", origin,
                       1 + std::count(text.begin(), text.begin() + at, '\n'));
  }

  double Words::append(const std::string_view word,
                       std::vector<double>   &values,
                       const std::size_t      most) const
  {
    const std::size_t star   = word.find('*');
    const double      copies = star == std::string::npos ?
                                 1 :
                                 to_number(word.substr(0, star)).value_or(0);
    const auto        value =
      to_number(star == std::string::npos ? word : word.substr(star + 1));
    if (!value || !std::isfinite(*value) ||
        !(copies >= 1 && copies < limits::largest_count) ||
        copies != std::floor(copies))
      refuse(place(),
             "\"{:.30}\" is neither a finite number nor count*number.{}", word,
             word.find(',') != std::string::npos ?
               " Write decimals with a point, and no comma between numbers." :
               "");
    values.insert(
      values.end(),
      std::min(static_cast<std::size_t>(copies), most - values.size()), *value);
    return copies;
  }
} // namespace excmg
