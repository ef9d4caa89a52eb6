#include <excmg/base/messages.h>
#include <excmg/base/text.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

namespace excmg
{
  namespace
  {
    std::size_t edit_distance(const std::string &a, const std::string &b)
    {
      std::vector<std::size_t> row(b.size() + 1);
      std::iota(row.begin(), row.end(), 0);
      for (const char letter : a)
        {
          std::size_t diagonal = row[0]++;
          for (std::size_t j = 1; j < row.size(); ++j)
            {
              const std::size_t change =
                diagonal + (letter == b[j - 1] ? 0 : 1);
              diagonal = row[j];
              row[j]   = std::min({change, row[j] + 1, row[j - 1] + 1});
            }
        }
      return row.back();
    }
  } // namespace

  std::string suggest(const std::string_view          name,
                      const std::vector<std::string> &valid)
  {
    if (valid.empty())
      return "There are none to choose from.";
    constexpr std::size_t longest_compared = 100;
    constexpr std::size_t most_listed      = 40;
    const std::string     wanted = lower_case(name.substr(0, longest_compared));
    std::vector<std::size_t> distances(valid.size());
    std::transform(valid.begin(), valid.end(), distances.begin(),
                   [&](const std::string &other) {
                     return edit_distance(
                       wanted, lower_case(other.substr(0, longest_compared)));
                   });
    const auto least = std::min_element(distances.begin(), distances.end());
    if (3 * *least <= wanted.size())
      return fmt::format("Did you mean \"{}\"?",
                         valid[least - distances.begin()]);
    const std::size_t n = std::min(valid.size(), most_listed);
    return fmt::format(
      "Choose from: {}{}.", fmt::join(valid.data(), valid.data() + n, ", "),
      n < valid.size() ? fmt::format(", and {} more", valid.size() - n) : "");
  }

  std::string to_string(const Point &point, const unsigned int dim)
  {
    return fmt::format("({:.10g})",
                       fmt::join(point.begin(), point.begin() + dim, ", "));
  }

  std::string bytes_to_string(double bytes)
  {
    for (const char *unit : {"B", "kB", "MB", "GB", "TB"})
      {
        if (bytes < 999.5)
          return fmt::format("{:.3g} {}", bytes, unit);
        bytes /= 1000;
      }
    return fmt::format("{:.3g} PB", bytes);
  }

  bool may_be_decimal_comma(const std::string_view text, const std::size_t at)
  {
    if (text[at] != ',')
      return false;
    const auto is_digit = [](const char c) { return c >= '0' && c <= '9'; };
    const auto before   = std::make_reverse_iterator(text.begin() + at);
    const auto after    = text.begin() + at + 1;
    const auto left     = std::find_if_not(before, text.rend(), is_digit);
    const auto right    = std::find_if_not(after, text.end(), is_digit);
    // Digits that follow a letter end a name or an exponent.
    const bool starts_number =
      left == text.rend() || std::string_view(" ,;(+-*/^<>=?:&|").find(*left) !=
                               std::string_view::npos;
    return left != before && right != after && starts_number &&
           (right == text.end() || *right != '.');
  }

  const char *decimal_comma_hint(const std::string_view text)
  {
    for (std::size_t at = 0; at < text.size(); ++at)
      if (may_be_decimal_comma(text, at))
        return " Write decimals with a point, not a comma.";
    return "";
  }
} // namespace excmg
