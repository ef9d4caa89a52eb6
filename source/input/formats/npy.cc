#include <excmg/base/encoding.h>
#include <excmg/base/errors.h>
#include <excmg/base/machine/threads.h>
#include <excmg/base/plain_text.h>
#include <excmg/base/point.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/npy.h>

#include <fmt/ranges.h>

#include <cmath>

namespace excmg
{
  namespace
  {
    /// The text between two delimiters that follows a key of the header.
    std::string_view value_of(const std::string_view header,
                              const std::string     &key,
                              const char            *opening,
                              const char            *closing,
                              const std::string     &origin)
    {
      const std::size_t begin =
        header.find_first_of(opening, header.find(':', header.find(key)));
      const std::size_t end = begin == std::string::npos ?
                                begin :
                                header.find_first_of(closing, begin + 1);
      if (end == std::string::npos)
        refuse(origin, "its header has no {}. Save it again with numpy.save.",
               key);
      return header.substr(begin + 1, end - begin - 1);
    }

    NumberType number_type(const std::string_view header,
                           const std::string     &origin)
    {
      const std::string_view code =
        value_of(header, "descr", "'\"[", "'\"]", origin);
      NumberType type{'?', 0, false};
      if (code.size() == 3 || code.size() == 4)
        {
          const double size = to_number(code.substr(2)).value_or(0);
          type              = {code[1] == 'b' ? 'u' : code[1],
                  size > 0 && size == std::floor(size) ?
                                 static_cast<unsigned int>(size) :
                                 0,
                  code[0] == (is_little_endian ? '>' : '<')};
        }
      if (!type.is_known())
        refuse(origin,
               "it holds the type \"{:.20}\". Save real, integer or boolean "
               "numbers.",
               code);
      return type;
    }

    std::vector<std::int64_t> shape_of(const std::string_view header,
                                       const std::string     &origin)
    {
      std::vector<std::int64_t> shape;
      for (const std::string &word :
           split(value_of(header, "shape", "(", ")", origin), ','))
        if (!word.empty())
          {
            const double n =
              to_number(word.substr(0, word.find('L'))).value_or(0);
            if (!(n >= 1 && n < limits::largest_count) || n != std::floor(n))
              refuse(origin,
                     "its shape has the length \"{:.20}\". Save an array that "
                     "is not empty.",
                     word);
            shape.push_back(static_cast<std::int64_t>(n));
          }
      while (shape.size() > 3 && (shape.back() == 1 || shape.front() == 1))
        shape.erase(shape.back() == 1 ? shape.end() - 1 : shape.begin());
      if (shape.empty() || shape.size() > 3)
        refuse(
          origin,
          "it has {} axes. Save an array indexed [x], [x, y] or [x, y, z].",
          shape.size());
      return shape;
    }

    /// From z fastest to x fastest, in strips whose lines stay in the cache.
    void transpose(const char       *bytes,
                   const NumberType &type,
                   const Index      &n,
                   double           *values)
    {
      constexpr std::int64_t strip = 32;
      Chunks(n[1], n[0] * n[2])
        .for_each([&](const std::int64_t first, const std::int64_t last) {
          for (std::int64_t j = first; j < last; ++j)
            for (std::int64_t k = 0; k < n[2]; k += strip)
              for (std::int64_t i = 0; i < n[0]; ++i)
                type.convert(bytes + ((i * n[1] + j) * n[2] + k) * type.n_bytes,
                             std::min(strip, n[2] - k),
                             values + flatten({i, j, k}, n), n[0] * n[1]);
        });
    }
  } // namespace

  Array read_npy(const std::string_view bytes, const std::string &origin)
  {
    // Version 1 has two bytes for the header's length, and later ones four.
    const std::size_t start  = bytes.size() > 6 && bytes[6] == 1 ? 10 : 12;
    std::size_t       length = 0;
    for (std::size_t i = std::min(start, bytes.size()); i-- > 8;)
      length = 256 * length + static_cast<unsigned char>(bytes[i]);
    if (bytes.size() < start + length)
      refuse(origin, "it ends inside its header. Copy or save it again.");
    // The longest that format 1 can have. NumPy's own reader takes less.
    constexpr std::size_t longest_header = 65535;
    if (length > longest_header)
      refuse(origin, "its header has {} bytes. Save a plain array of numbers.",
             length);
    const std::string header    = tidy(plain_text(bytes.substr(start, length)));
    const std::string_view body = bytes.substr(start + length);
    const NumberType       type = number_type(header, origin);

    Array array{shape_of(header, origin), {}};
    Index n = {1, 1, 1};
    std::copy(array.shape.begin(), array.shape.end(), n.begin());
    const double n_values = static_cast<double>(n[0]) *
                            static_cast<double>(n[1]) *
                            static_cast<double>(n[2]);
    if (n_values * type.n_bytes != static_cast<double>(body.size()))
      refuse(
        origin,
        "its shape ({}) needs {:.0f} values, but it holds {:.15g}. Copy or "
        "save it again.",
        fmt::join(array.shape, ", "), n_values,
        static_cast<double>(body.size()) / type.n_bytes);
    limits::check_array_size(n_values, origin);
    const std::string fortran_order =
      tidy(value_of(header, "fortran_order", ":", ",}", origin));
    if (fortran_order != "True" && fortran_order != "False")
      refuse(origin, "its header does not tell the order of its values. Save "
                     "it again with numpy.save.");

    array.values.resize(product(n));
    if (fortran_order == "True" || array.shape.size() == 1)
      type.convert(body.data(), array.values.size(), array.values.data());
    else
      transpose(body.data(), type, n[2] > 1 ? n : Index{n[0], 1, n[1]},
                array.values.data());
    return array;
  }
} // namespace excmg
