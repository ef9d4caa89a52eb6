#include <excmg/base/encoding.h>
#include <excmg/base/errors.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/raw.h>

#include <fmt/ranges.h>

#include <numeric>

namespace excmg
{
  std::optional<NumberType> number_type_called(const std::string &name)
  {
    if (same_name(name, "bool"))
      return NumberType{'u', 1, false};
    for (const char *kind : {"uint", "int", "float"})
      for (const unsigned int n_bytes : {1, 2, 4, 8})
        if (const NumberType type{kind[0], n_bytes, !is_little_endian};
            type.is_known() &&
            same_name(name, kind + std::to_string(8 * n_bytes)))
          return type;
    return std::nullopt;
  }

  Array read_raw(const std::filesystem::path &path,
                 const std::vector<double>   &shape,
                 const NumberType            &type,
                 const std::string           &origin)
  {
    const double n_values =
      std::accumulate(shape.begin(), shape.end(), 1., std::multiplies<>());
    std::error_code error;
    if (const std::uintmax_t size = std::filesystem::file_size(path, error);
        !error && static_cast<double>(size) != n_values * type.n_bytes)
      refuse(origin,
             "it has {} bytes, but {} voxels of {} byte{} take {:.0f}. Correct "
             "Image/Shape or Image/Type, or copy the file again.",
             size, fmt::join(shape, " x "), type.n_bytes,
             type.n_bytes > 1 ? "s" : "", n_values * type.n_bytes);
    limits::check_memory(n_values *
                           static_cast<double>(sizeof(double) + type.n_bytes),
                         fmt::format("its {:.3g} values", n_values), origin);

    const std::string bytes = read_file(path, origin);
    Array             array{{shape.begin(), shape.end()},
                std::vector<double>(bytes.size() / type.n_bytes)};
    type.convert(bytes.data(), array.values.size(), array.values.data());
    return array;
  }
} // namespace excmg
