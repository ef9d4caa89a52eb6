#pragma once

#include <optional>
#include <string>

/// How characters and numbers lie in bytes. Boost has both, but the part of it
/// that deal.II bundles does not.
namespace excmg
{
  constexpr bool is_little_endian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;

  /// Reads a character of UTF-8, and moves past it. If the bytes are none,
  /// moves past the first.
  std::optional<char32_t> decode_utf8(const char *&at, const char *end);

  void append_utf8(char32_t character, std::string &text);
} // namespace excmg
