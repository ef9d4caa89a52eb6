#include <excmg/base/errors.h>
#include <excmg/base/text.h>

#include <boost/algorithm/string/replace.hpp>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <fstream>
#include <numeric>

namespace excmg
{
  namespace
  {
    std::optional<std::string> to_utf8(std::string_view bytes,
                                       const char      *encoding)
    {
      iconv_t     converter = iconv_open("UTF-8", encoding);
      std::string text(3 * bytes.size(), '\0');
      char       *in       = const_cast<char *>(bytes.data());
      char       *out      = text.data();
      std::size_t in_left  = bytes.size();
      std::size_t out_left = text.size();
      iconv(converter, &in, &in_left, &out, &out_left);
      iconv_close(converter);
      if (in_left > 0)
        return std::nullopt;
      text.resize(text.size() - out_left);
      return text;
    }

    std::string decode(const std::string_view bytes)
    {
      const std::string_view    start     = bytes.substr(0, 2);
      std::vector<const char *> encodings = {"UTF-8", "WINDOWS-1252",
                                             "ISO-8859-1"};
      if (start == "\xFF\xFE" || (start.size() == 2 && start[1] == '\0'))
        encodings.insert(encodings.begin(), "UTF-16LE");
      else if (start == "\xFE\xFF" || (start.size() == 2 && start[0] == '\0'))
        encodings.insert(encodings.begin(), "UTF-16BE");
      for (const char *encoding : encodings)
        if (auto text = to_utf8(bytes, encoding))
          return std::move(*text);
      return std::string(bytes);
    }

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

  std::string read_file(const std::filesystem::path &path,
                        const std::string           &origin)
  {
    std::error_code   error;
    const std::size_t size = std::filesystem::file_size(path, error);
    if (error)
      refuse(origin, "cannot read {}: {}. Give the path of a file.",
             path.string(), error.message());
    std::ifstream file(path, std::ios::binary);
    std::string   bytes(size, '\0');
    if (!file.read(bytes.data(), static_cast<std::streamsize>(size)))
      refuse(origin, "cannot read {}: {}.", path.string(),
             std::strerror(errno));
    return bytes;
  }

  std::string plain_text(const std::string_view bytes)
  {
    const bool ascii =
      std::all_of(bytes.begin(), bytes.end(),
                  [](const unsigned char c) { return c > 0 && c < 128; });
    std::string text = ascii ? std::string(bytes) : decode(bytes);
    if (!ascii)
      for (const auto &[typographic, plain] : {std::pair{"\uFEFF", ""},
                                               {"\u200B", ""},
                                               {"\u00A0", " "},
                                               {"\u2009", " "},
                                               {"\u202F", " "},
                                               {"\u2212", "-"},
                                               {"\u2013", "-"}})
        boost::replace_all(text, typographic, plain);

    std::size_t length = 0;
    for (std::size_t i = 0; i < text.size(); ++i)
      if (text[i] != '\r')
        text[length++] = text[i] == '\t' ? ' ' : text[i];
      else if (text[i + 1] != '\n')
        text[length++] = '\n';
    text.resize(length);
    return text;
  }

  std::string lower_case(const std::string_view text)
  {
    std::string result(text);
    for (char &c : result)
      if (c >= 'A' && c <= 'Z')
        c = static_cast<char>(c - 'A' + 'a');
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

  std::string suggest(const std::string_view          name,
                      const std::vector<std::string> &valid)
  {
    if (valid.empty())
      return "There are none to choose from.";
    const auto distance = [&](const std::string &other) {
      return edit_distance(lower_case(name), lower_case(other));
    };
    const std::string &nearest = *std::min_element(
      valid.begin(), valid.end(),
      [&](const auto &a, const auto &b) { return distance(a) < distance(b); });
    if (3 * distance(nearest) <= name.size())
      return fmt::format("Did you mean \"{}\"?", nearest);
    return fmt::format("Choose from: {}.", fmt::join(valid, ", "));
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
} // namespace excmg
