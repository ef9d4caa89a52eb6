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
               const std::string_view origin)
    : text(text)
    , comment(comment)
    , origin(origin)
  {
  }

  bool Words::at_comment() const
  {
    return text[at] == comment[0] && text.substr(at, comment.size()) == comment;
  }

  void Words::skip_line()
  {
    at = std::min(text.find('\n', at), text.size());
  }

  void Words::next_line()
  {
    do
      {
        skip_line();
        at = std::min(text.find_first_not_of(' ', at + 1), text.size());
      }
    while (at < text.size() && at_comment());
  }

  std::string_view Words::rest_of_line() const
  {
    std::string_view rest = text.substr(at, text.find('\n', at) - at);
    rest                  = rest.substr(0, rest.find(comment));
    rest.remove_prefix(std::min(rest.find_first_not_of(' '), rest.size()));
    return rest.substr(0, rest.find_last_not_of(' ') + 1);
  }

  std::string_view Words::next()
  {
    const auto at_space = [&] { return text[at] == ' ' || text[at] == '\n'; };
    starts_line         = at == 0;
    while (at < text.size() && (at_space() || at_comment()))
      if (at_space())
        starts_line = text[at++] == '\n' || starts_line;
      else
        skip_line();

    const std::size_t begin = at;
    if (at == text.size() || text[at++] == '/')
      return text.substr(begin, at - begin);
    if (const char quote = text[begin]; quote == '\'' || quote == '"')
      if (const std::size_t end =
            text.find_first_of(std::string{quote, '\n'}, at);
          end != std::string::npos && text[end] == quote)
        return text.substr(begin, (at = end + 1) - begin);
    while (at < text.size() && !at_space() && text[at] != '/' && !at_comment())
      ++at;
    return text.substr(begin, at - begin);
  }

  std::string Words::place() const
  {
    return fmt::format("{}:{}", origin,
                       1 + std::count(text.begin(), text.begin() + at, '\n'));
  }

  Words::Run Words::run_of(const std::string_view word,
                           const bool             needs_value) const
  {
    const std::size_t star     = word.find('*');
    const bool        has_star = star != std::string::npos;
    const Run run = {has_star ? to_number(word.substr(0, star)).value_or(0) : 1,
                     to_number(has_star ? word.substr(star + 1) : word)};
    const bool is_left_out = !needs_value && star + 1 == word.size();
    if ((!is_left_out && !(run.value && std::isfinite(*run.value))) ||
        !(run.count >= 1 && run.count < limits::largest_count) ||
        run.count != std::floor(run.count))
      refuse(place(),
             "\"{:.30}\" is neither a finite number nor count*number.{}", word,
             word.find(',') != std::string::npos ?
               " Write decimals with a point, and no comma between numbers." :
               "");
    return run;
  }

  double Words::append(const std::string_view word,
                       std::vector<double>   &values,
                       const std::size_t      most) const
  {
    const auto [count, value] = run_of(word, true);
    values.insert(
      values.end(),
      std::min(static_cast<std::size_t>(count), most - values.size()), *value);
    return count;
  }

  bool starts_as_number(const std::string_view word)
  {
    return !word.empty() && word.substr(0, 2) != "--" &&
           std::string_view("0123456789+-.").find(word[0]) != std::string::npos;
  }
} // namespace excmg
