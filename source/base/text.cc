#include <excmg/base/encoding.h>
#include <excmg/base/text.h>

#include <algorithm>
#include <charconv>
#include <clocale>
#include <cwctype>

namespace excmg
{
  std::string lower_case(const std::string_view text)
  {
    static const locale_t unicode =
      newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    std::string result;
    for (const char *at = text.begin(); at != text.end();)
      {
        const char    *begin = at;
        const char32_t c     = decode_utf8(at, text.end()).value_or(0);
        if (c >= 'A' && c <= 'Z')
          result += static_cast<char>(c - 'A' + 'a');
        else if (c > 127 && unicode != nullptr)
          append_utf8(towlower_l(c, unicode), result);
        else
          result.append(begin, at);
      }
    return result;
  }

  std::string tidy(const std::string_view text)
  {
    std::string result;
    for (const char c : text)
      if (c != ' ' && c != '\n')
        result += c;
      else if (!result.empty() && result.back() != ' ')
        result += ' ';
    if (!result.empty() && result.back() == ' ')
      result.pop_back();
    return result;
  }

  bool same_name(const std::string_view a, const std::string_view b)
  {
    return lower_case(tidy(a)) == lower_case(tidy(b));
  }

  std::vector<std::string> split(const std::string_view text,
                                 const char             separator)
  {
    std::vector<std::string> pieces;
    std::size_t              begin = 0;
    int                      depth = 0;
    for (std::size_t i = 0; i < text.size(); ++i)
      {
        depth += int(text[i] == '(') - int(text[i] == ')');
        if (text[i] == separator && depth == 0)
          {
            pieces.push_back(tidy(text.substr(begin, i - begin)));
            begin = i + 1;
          }
      }
    const std::string last = tidy(text.substr(begin));
    if (!last.empty() || !pieces.empty())
      pieces.push_back(last);
    return pieces;
  }

  std::optional<double> to_number(std::string_view word)
  {
    if (word.size() > 1 && word[0] == '+' && word[1] != '-')
      word.remove_prefix(1);
    double      value = 0;
    const char *end   = word.data() + word.size();
    const auto  read  = std::from_chars(word.data(), end, value);
    if (read.ec != std::errc())
      return std::nullopt;
    if (read.ptr == end)
      return value;
    if (*read.ptr != 'D' && *read.ptr != 'd')
      return std::nullopt;
    std::string with_e(word);
    with_e[read.ptr - word.data()] = 'e';
    return to_number(with_e);
  }
} // namespace excmg
