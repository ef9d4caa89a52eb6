#include <excmg/base/errors.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/number_list.h>
#include <excmg/input/formats/words.h>

#include <algorithm>

namespace excmg
{
  namespace
  {
    /// With spaces for brackets, quotes and semicolons, and ! for #.
    std::string with_plain_marks(std::string text)
    {
      for (char &c : text)
        c = c == '#'                                     ? '!' :
            c == '[' || c == ']' || c == ';' || c == '"' ? ' ' :
                                                           c;
      return text;
    }

    /// A word with one comma, tight before a digit, may be one number: 1,5 or
    /// 1,000.5 or 1.000,5. Other commas separate numbers.
    bool may_be_one_number(const std::string_view word)
    {
      const std::size_t comma = word.find(',');
      return comma == word.rfind(',') && comma > 0 && comma < word.size() - 1 &&
             word[comma + 1] >= '0' && word[comma + 1] <= '9' &&
             std::count(word.begin(), word.end(), '.') < 2;
    }
  } // namespace

  bool is_number_list(const std::string &text)
  {
    // No file has more comments before its first number.
    constexpr std::size_t n_telling_bytes = 1'000'000;
    return starts_as_number(
      Words(with_plain_marks(text.substr(0, n_telling_bytes)), "!", "").next());
  }

  std::vector<double> read_number_list(const std::string &text,
                                       const std::size_t  n_cells,
                                       const std::string &origin)
  {
    const std::string plain = with_plain_marks(text);
    Words             words(plain, "!", origin);
    if (const std::string_view first = words.peek();
        !starts_as_number(first) && !to_number(first))
      {
        words.next();
        words.skip_line();
      }

    std::vector<double> values;
    double              count = 0;
    for (std::string_view word; !(word = words.next()).empty();)
      if (word.find(',') == std::string::npos || may_be_one_number(word))
        count += words.append(word, values, n_cells);
      else
        for (const std::string &piece : split(word, ','))
          count += piece.empty() ? 0 : words.append(piece, values, n_cells);
    if (count != static_cast<double>(n_cells))
      refuse(origin,
             "it has {:.0f} values, but the mesh needs {}. Give one for each "
             "coarse cell.",
             count, n_cells);
    return values;
  }
} // namespace excmg
