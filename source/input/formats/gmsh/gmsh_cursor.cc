#include <excmg/base/errors.h>
#include <excmg/base/messages.h>
#include <excmg/base/plain_text.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/gmsh/gmsh_cursor.h>
#include <excmg/input/formats/limits.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  void GmshCursor::fail(const std::string &what, const char *hint) const
  {
    const std::string place =
      binary ? fmt::format("byte {}", at) :
               fmt::format("line {}", 1 + std::count(bytes.begin(),
                                                     bytes.begin() + at, '\n'));
    refuse(origin,
           "{} (at {}, in {}). Save the mesh again from Gmsh, as version "
           "4.1 or 2.2.{}",
           what, place, tidy(plain_text(section)), hint);
  }

  std::string_view GmshCursor::word()
  {
    const auto at_space = [&] {
      return bytes[at] == ' ' || (bytes[at] >= '\t' && bytes[at] <= '\r');
    };
    while (at < bytes.size() && at_space())
      ++at;
    const std::size_t begin = at;
    while (at < bytes.size() && !at_space())
      ++at;
    return bytes.substr(begin, at - begin);
  }

  std::string_view GmshCursor::rest_of_line()
  {
    const std::size_t begin = at;
    at = std::min(bytes.find('\n', at), bytes.size() - 1) + 1;
    return bytes.substr(begin, at - begin);
  }

  double GmshCursor::written_number()
  {
    const std::string_view text   = word();
    const auto             number = to_number(text);
    if (!number || !std::isfinite(*number))
      fail(text.empty() ? "the file ends too early" :
                          fmt::format("\"{:.20}\" stands where a number should",
                                      tidy(plain_text(text.substr(0, 80)))),
           decimal_comma_hint(text));
    return *number;
  }

  std::int64_t GmshCursor::plausible(const std::int64_t count) const
  {
    if (count < 0 || count > static_cast<std::int64_t>(bytes.size() - at))
      fail(fmt::format("it announces {} items, but ends too early for them",
                       count));
    return count;
  }

  void GmshCursor::skip_section()
  {
    const std::size_t end = bytes.find("$End" + section.substr(1), at);
    if (end == std::string::npos)
      fail("the file ends too early");
    at = end;
  }

  double GmshCursor::number(const NumberType &type)
  {
    if (!binary)
      return written_number();
    if (bytes.size() - at < type.n_bytes)
      fail("the file ends too early");
    double value = 0;
    type.convert(bytes.data() + at, 1, &value);
    at += type.n_bytes;
    if (!std::isfinite(value))
      fail("a number is not finite");
    return value;
  }

  std::int64_t GmshCursor::whole(const double value) const
  {
    if (value != std::floor(value) || std::abs(value) > limits::largest_count)
      fail(fmt::format("{} stands where a whole number should", value));
    return static_cast<std::int64_t>(value);
  }
} // namespace excmg
