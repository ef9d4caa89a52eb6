#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace excmg
{
  /// The numbers of a data file, with the first index fastest.
  struct Array
  {
    std::vector<std::int64_t> shape;
    std::vector<double>       values;
  };

  /// How a binary file stores its numbers.
  struct NumberType
  {
    /// 'f' for floating point, 'i' for signed and 'u' for unsigned integers.
    char         kind    = 'f';
    unsigned int n_bytes = 8;
    bool         swapped = false;

    bool is_known() const;

    /// Converts @p n numbers, and puts them @p stride apart.
    void convert(const char *bytes,
                 std::size_t n,
                 double     *values,
                 std::size_t stride = 1) const;
  };
} // namespace excmg
