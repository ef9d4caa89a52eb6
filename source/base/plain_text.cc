#include <excmg/base/encoding.h>
#include <excmg/base/plain_text.h>

#include <iconv.h>

#include <algorithm>
#include <map>
#include <optional>

namespace excmg
{
  namespace
  {
    using namespace std::string_view_literals;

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
        if (!decode_utf8(at, text.end()))
          return false;
      return true;
    }

    /// What word processors and PDF files make of plain text, by the last code
    /// point of each range.
    const char *plain_equivalent(const char32_t c)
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

    void append_plain(const std::string_view utf8,
                      const bool             keeps_tabs,
                      std::string           &text)
    {
      for (const char *at = utf8.begin(); at != utf8.end();)
        {
          const char *begin = at;
          if (const char *plain =
                plain_equivalent(decode_utf8(at, utf8.end()).value_or(0));
              plain != nullptr && !(keeps_tabs && *begin == '\t'))
            text += plain;
          else
            text.append(begin, at);
          const char *end =
            std::find_if_not(at, utf8.end(), is_printable_ascii);
          text.append(at, end);
          at = end;
        }
    }
  } // namespace

  std::string plain_text(std::string_view bytes, const bool keeps_tabs)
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
          append_plain(rest, keeps_tabs, text);
        else
          append_plain(to_utf8(rest, "WINDOWS-1252", 1), keeps_tabs, text);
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
} // namespace excmg
