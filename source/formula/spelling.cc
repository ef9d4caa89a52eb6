#include <excmg/base/errors.h>
#include <excmg/base/messages.h>
#include <excmg/base/text.h>
#include <excmg/formula/spelling.h>

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>

namespace excmg
{
  namespace
  {
    /// Formulas are walked by recursion.
    constexpr std::size_t deepest_nesting = 1000;
  } // namespace

  std::string respell(std::string text, const Names &names, Names &used)
  {
    text = tidy(text);
    for (const auto &[written, plain] : {std::pair{"**", "^"},
                                         {" (", "("},
                                         {"\u00D7", "*"},
                                         {"\u00B7", "*"},
                                         {"\u22C5", "*"},
                                         {"\u2217", "*"},
                                         {"\u2264", "<="},
                                         {"\u2265", ">="},
                                         {"\u2260", "!="},
                                         {"\u03C0", " pi "}})
      boost::replace_all(text, written, plain);
    for (auto begin = text.begin(); begin != text.end();)
      {
        const auto end = std::find_if_not(begin, text.end(), is_name_letter);
        const std::string word(begin, end);
        const std::string lower = lower_case(word);
        if (const auto known = names.find(word); known != names.end())
          used.insert(*known);
        else if (is_function(lower, names) || lower == "pi")
          std::copy(lower.begin(), lower.end(), begin);
        else if (const std::size_t d = lower.find_first_not_of("0123456789");
                 d > 0 && d != std::string::npos && lower[d] == 'd' &&
                 to_number(word + '0'))
          begin[static_cast<std::ptrdiff_t>(d)] = 'e';
        begin = std::find_if(end, text.end(), is_name_letter);
      }
    return text;
  }

  std::optional<std::string> doubtful_exponent(const std::string &text,
                                               const Names       &names)
  {
    const auto word_end = [&](const std::size_t from) {
      return static_cast<std::size_t>(
        std::find_if_not(text.begin() + static_cast<long>(from), text.end(),
                         is_name_letter) -
        text.begin());
    };
    for (std::size_t begin = 0; begin < text.size();
         begin             = word_end(begin) + 1)
      {
                    // The word is 2d of 2d+1, or all of 2d1.
        std::size_t       end    = word_end(begin);
        const std::size_t letter = text.find_first_not_of("0123456789", begin);
        const bool        follows_digits =
          letter > begin || (begin > 1 && text[begin - 1] == '.');
        if (letter >= end || !follows_digits ||
            (text[letter] != 'd' && text[letter] != 'D') ||
            names.count(text.substr(letter, end - letter)) == 0)
          continue;
        if (end == letter + 1 && end < text.size())
          end = word_end(end + 1);
        const std::size_t start =
          text.find_last_not_of("0123456789.", letter - 1) + 1;
        if (std::string number = text.substr(start, end - start);
            to_number(number))
          return number;
      }
    return std::nullopt;
  }

  void check_meaning(const std::string &text, const std::string &origin)
  {
    struct Parentheses
    {
      bool         takes_any_number = false;
      unsigned int n_commas         = 0;
      bool         decimal_comma    = false;
      bool         compared         = false;
    };
    std::vector<Parentheses> open(1);
    for (std::size_t at = 0; at < text.size(); ++at)
      {
        const char   c     = text[at];
        Parentheses &inner = open.back();
        if (c == '<' || c == '>' || c == '=')
          {
            if (inner.compared && std::string_view("<>=!").find(text[at - 1]) ==
                                    std::string_view::npos)
              refuse(origin,
                     "\"{}\" chains comparisons. For 0 < x < 1, write 0 < x "
                     "&& x < 1.",
                     text);
            inner.compared = true;
          }
        else if (std::string_view("&|?:,").find(c) != std::string_view::npos)
          inner.compared = false;
        inner.n_commas += c == ',' ? 1 : 0;
        inner.decimal_comma =
          inner.decimal_comma || may_be_decimal_comma(text, at);
        if (inner.takes_any_number && inner.decimal_comma && inner.n_commas > 1)
          refuse(origin,
                 "\"{}\" may have a decimal comma. Write decimals with a "
                 "point, and a comma and a space between arguments.",
                 text);
        if (c == '(')
          open.push_back({at >= 3 && (text.compare(at - 3, 3, "min") == 0 ||
                                      text.compare(at - 3, 3, "max") == 0)});
        else if (c == ')' && open.size() > 1)
          open.pop_back();
        if (open.size() > deepest_nesting + 1)
          refuse(origin,
                 "its parentheses nest deeper than the limit of {}. Use Data "
                 "or Material sections.",
                 deepest_nesting);
      }
  }
} // namespace excmg
