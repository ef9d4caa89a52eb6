#pragma once

#include <excmg/input/formats/array.h>

#include <string>
#include <string_view>

namespace excmg
{
  /// Reads the numbers of a Gmsh file, as words or as bytes.
  class GmshCursor
  {
  public:
    GmshCursor(const std::string_view bytes, const std::string &origin)
      : origin(origin)
      , bytes(bytes)
    {
    }

    const std::string &origin;
    bool               binary     = false;
    bool               swapped    = false;
    unsigned int       size_bytes = 8;
    std::string        section;

    /// Refuses the file, with the present place.
    [[noreturn]] void fail(const std::string &what,
                           const char        *hint = "") const;

    std::string_view word();
    std::string_view rest_of_line();
    void             skip_section();

    double       real() { return number({'f', 8, swapped}); }
    std::int64_t integer() { return whole(number({'i', 4, swapped})); }
    std::int64_t tag() { return whole(number({'u', size_bytes, swapped})); }
    std::int64_t count() { return plausible(tag()); }

    /// These are text in a binary file too.
    double       written_number();
    std::int64_t written_count() { return plausible(whole(written_number())); }

    /// Every item takes at least a byte, so a count cannot exceed what is left.
    std::int64_t plausible(std::int64_t count) const;

  private:
    double       number(const NumberType &type);
    std::int64_t whole(double value) const;

    std::string_view bytes;
    std::size_t      at = 0;
  };
} // namespace excmg
