#include <excmg/base/errors.h>
#include <excmg/base/text.h>

#include <boost/locale/utf.hpp>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <clocale>
#include <cstring>
#include <cwctype>
#include <fstream>
#include <map>
#include <numeric>

namespace excmg
{
  namespace
  {
    using namespace std::string_view_literals;
    using Utf8 = boost::locale::utf::utf_traits<char>;

    constexpr const char *unreadable = "\uFFFD";

    /// A character that the encoding lacks is marked, and the rest goes on.
    std::string to_utf8(const std::string_view bytes,
                        const char            *encoding,
                        const std::size_t      unit)
    {
      iconv_t     converter = iconv_open("UTF-8", encoding);
      std::string text(3 * bytes.size(), '\0');
      char       *in       = const_cast<char *>(bytes.data());
      char       *out      = text.data();
      std::size_t in_left  = bytes.size();
      std::size_t out_left = text.size();
      for (iconv(converter, &in, &in_left, &out, &out_left); in_left >= unit;
           iconv(converter, &in, &in_left, &out, &out_left))
        {
          in += unit;
          in_left -= unit;
          out = std::copy_n(unreadable, 3, out);
          out_left -= 3;
        }
      iconv_close(converter);
      text.resize(text.size() - out_left);
      return text;
    }

    /// UTF-16 and UTF-32 start with a byte-order mark, or with the zero bytes
    /// of an ASCII character.
    std::optional<std::string> from_wide_text(const std::string_view bytes)
    {
      const auto zeros_at = [&](const std::size_t at, const std::size_t n) {
        return bytes.size() >= at + n &&
               bytes.substr(at, n) == "\0\0"sv.substr(0, n);
      };
      if (zeros_at(0, 2))
        return to_utf8(bytes, "UTF-32BE", 4);
      if (zeros_at(2, 2))
        return to_utf8(bytes, "UTF-32LE", 4);
      if (bytes.substr(0, 2) == "\xFE\xFF" || zeros_at(0, 1))
        return to_utf8(bytes, "UTF-16BE", 2);
      if (bytes.substr(0, 2) == "\xFF\xFE" || zeros_at(1, 1))
        return to_utf8(bytes, "UTF-16LE", 2);
      return std::nullopt;
    }

    bool is_utf8(const std::string_view text)
    {
      for (const char *at = text.begin(); at != text.end();)
        if (!boost::locale::utf::is_valid_codepoint(
              Utf8::decode(at, text.end())))
          return false;
      return true;
    }

    /// What word processors and PDF files make of plain text, by the last code
    /// point of each range.
    const char *plain_kin(const char32_t c)
    {
      static const std::map<char32_t, std::pair<char32_t, const char *>>
        ranges = [] {
          std::map<char32_t, std::pair<char32_t, const char *>> all;
          const auto add = [&](const char *plain, const std::u32string &ends) {
            for (std::size_t i = 0; i < ends.size(); i += 2)
              all[ends[i + 1]] = {ends[i], plain};
          };
          add(unreadable, {0, 8, 0xE, 0x19, 0x1B, 0x1F, 0x7F, 0x84, 0x86, 0x9F,
                           0xFFFE, 0xFFFF});
          add(" ", {9, 9, 0xB, 0xC, 0x1A, 0x1A, 0xA0, 0xA0, 0x2000, 0x200A,
                    0x202F, 0x202F, 0x205F, 0x205F, 0x3000, 0x3000});
          add("\n", {0x85, 0x85, 0x2028, 0x2029});
          add("", {0xAD, 0xAD, 0x200B, 0x200F, 0x202A, 0x202E, 0x2060, 0x2060,
                   0xFEFF, 0xFEFF});
          add("-", {0x2010, 0x2014, 0x2212, 0x2212, 0xFF0D, 0xFF0D});
          add("'", {0x2018, 0x2019});
          add("\"", {0x201C, 0x201E});
          char32_t ligature = 0xFB00;
          for (const char *letters : {"ff", "fi", "fl", "ffi", "ffl"})
            add(letters, std::u32string(2, ligature++));
          return all;
        }();
      const auto range = ranges.lower_bound(c);
      return range != ranges.end() && range->second.first <= c ?
               range->second.second :
               nullptr;
    }

    bool is_printable_ascii(const char c)
    {
      return c >= ' ' && c <= '~';
    }

    void append_plain(const std::string_view utf8, std::string &text)
    {
      for (const char *at = utf8.begin(); at != utf8.end();)
        {
          const char *begin = at;
          if (const char *kin = plain_kin(Utf8::decode(at, utf8.end())))
            text += kin;
          else
            text.append(begin, at);
          const char *end =
            std::find_if_not(at, utf8.end(), is_printable_ascii);
          text.append(at, end);
          at = end;
        }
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
    const std::string name = tidy(plain_text(path.string()));
    std::error_code   error;
    // A pipe or a device may never end, and gives each rank other bytes.
    if (std::filesystem::is_other(path, error))
      refuse(origin,
             "{} is a pipe or a device. Give the path of an ordinary file.",
             name);
    const std::size_t size = std::filesystem::file_size(path, error);
    if (error)
      refuse(origin, "cannot read {}: {}. Give the path of a file.", name,
             error.message());
    std::ifstream file(path, std::ios::binary);
    std::string   bytes(size, '\0');
    if (!file.read(bytes.data(), static_cast<std::streamsize>(size)))
      refuse(origin, "cannot read {}: {}.", name, std::strerror(errno));
    return bytes;
  }

  std::string plain_text(std::string_view bytes)
  {
    const std::optional<std::string> wide = from_wide_text(bytes);
    if (wide)
      bytes = *wide;
    if (bytes.substr(0, 3) == "\uFEFF")
      bytes.remove_prefix(3);

    // The encoding is told line by line, since two editors may have had a file.
    std::string text;
    text.reserve(bytes.size());
    for (const char *at = bytes.begin(); at != bytes.end();)
      {
        const char *odd = std::find_if_not(at, bytes.end(), is_printable_ascii);
        const char *end = std::find_if(odd, bytes.end(), [](const char c) {
          return c == '\n' || c == '\r';
        });
        text.append(at, odd);
        if (const std::string_view rest(odd, end - odd); is_utf8(rest))
          append_plain(rest, text);
        else
          append_plain(to_utf8(rest, "WINDOWS-1252", 1), text);
        if (end == bytes.end())
          break;
        text += '\n';
        // A file that was converted twice ends its lines in CR CR LF.
        const std::string_view ending = bytes.substr(end - bytes.begin(), 3);
        at                            = end + (ending == "\r\r\n" ? 3 :
                                               ending.substr(0, 2) == "\r\n" ? 2 :
                                                                               1);
      }
    return text;
  }

  std::string lower_case(const std::string_view text)
  {
    static const locale_t unicode =
      newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    std::string result;
    for (const char *at = text.begin(); at != text.end();)
      {
        const char    *begin = at;
        const char32_t c     = Utf8::decode(at, text.end());
        if (c >= 'A' && c <= 'Z')
          result += static_cast<char>(c - 'A' + 'a');
        else if (c > 127 && unicode != nullptr &&
                 boost::locale::utf::is_valid_codepoint(c))
          Utf8::encode(towlower_l(c, unicode), std::back_inserter(result));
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
} // namespace excmg
