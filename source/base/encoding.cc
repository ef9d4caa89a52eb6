#include <excmg/base/encoding.h>

#include <array>

namespace excmg
{
  namespace
  {
    /// The first character that needs 0, 1, 2 and 3 continuation bytes, and the
    /// end of Unicode. Each such byte holds six bits.
    constexpr std::array<char32_t, 5> firsts = {0, 0x80, 0x800, 0x10000,
                                                0x110000};

    /// The high bits of the leading byte, which tell that count.
    constexpr std::array<char32_t, 5> marks = {0, 0xC0, 0xE0, 0xF0, 0xF8};

    bool is_surrogate(const char32_t c)
    {
      return c >= 0xD800 && c <= 0xDFFF;
    }
  } // namespace

  std::optional<char32_t> decode_utf8(const char *&at, const char *end)
  {
    const char32_t lead = static_cast<unsigned char>(*at++);
    int            n    = 0;
    while (n < 3 && lead >= marks[n + 1])
      ++n;
    if (end - at < n)
      return std::nullopt;

    char32_t character = lead - marks[n];
    for (int i = 0; i < n; ++i)
      {
        if ((at[i] & 0xC0) != 0x80)
          return std::nullopt;
        character = character << 6U | (at[i] & 0x3F);
      }
    if (character < firsts[n] || character >= firsts[n + 1] ||
        is_surrogate(character))
      return std::nullopt;
    at += n;
    return character;
  }

  void append_utf8(const char32_t character, std::string &text)
  {
    unsigned int n = 0;
    while (n < 3 && character >= firsts[n + 1])
      ++n;
    text += static_cast<char>(marks[n] | character >> 6 * n);
    while (n-- > 0)
      text += static_cast<char>(0x80 | (character >> 6 * n & 0x3F));
  }
} // namespace excmg
