#include <excmg/input/formats/array.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <map>

namespace excmg
{
  namespace
  {
    /// IEEE 754 half precision.
    struct Half
    {
      std::uint16_t bits;

      explicit operator double() const
      {
        const int    exponent = static_cast<int>(bits >> 10U & 31U);
        const double fraction = bits & 1023U;
        const double size =
          exponent == 31 ?
            (fraction == 0 ? INFINITY : NAN) :
            std::ldexp(exponent == 0 ? 2 * fraction : 1024 + fraction,
                       exponent - 25);
        return bits >> 15U != 0 ? -size : size;
      }
    };

    template <typename Number>
    void convert_all(const char       *bytes,
                     const std::size_t n,
                     const bool        swapped,
                     double           *values,
                     const std::size_t stride)
    {
      for (std::size_t i = 0; i < n; ++i)
        {
          std::array<char, sizeof(Number)> raw{};
          std::memcpy(raw.data(), bytes + i * raw.size(), raw.size());
          if (swapped)
            std::reverse(raw.begin(), raw.end());
          Number number{};
          std::memcpy(&number, raw.data(), raw.size());
          values[i * stride] = static_cast<double>(number);
        }
    }

    const std::map<std::pair<char, unsigned int>,
                   decltype(&convert_all<double>)>
      converters = {{{'f', 2}, convert_all<Half>},
                    {{'f', 4}, convert_all<float>},
                    {{'f', 8}, convert_all<double>},
                    {{'f', sizeof(long double)}, convert_all<long double>},
                    {{'i', 1}, convert_all<std::int8_t>},
                    {{'i', 2}, convert_all<std::int16_t>},
                    {{'i', 4}, convert_all<std::int32_t>},
                    {{'i', 8}, convert_all<std::int64_t>},
                    {{'u', 1}, convert_all<std::uint8_t>},
                    {{'u', 2}, convert_all<std::uint16_t>},
                    {{'u', 4}, convert_all<std::uint32_t>},
                    {{'u', 8}, convert_all<std::uint64_t>}};
  } // namespace

  bool NumberType::is_known() const
  {
    return converters.count({kind, n_bytes}) > 0;
  }

  void NumberType::convert(const char       *bytes,
                           const std::size_t n,
                           double           *values,
                           const std::size_t stride) const
  {
    converters.at({kind, n_bytes})(bytes, n, swapped, values, stride);
  }
} // namespace excmg
