#include <excmg/base/archive.h>

namespace excmg
{
  void Archive::check_room(const std::size_t size) const
  {
    if (size > bytes.size() - position)
      throw std::length_error("An archive ends before its values do.");
  }

  std::string_view Archive::take(const std::size_t size)
  {
    check_room(size);
    position += size;
    return {bytes.data() + position - size, size};
  }

  void Archive::raw(void *data, const std::size_t size)
  {
    if (is_reading)
      take(size).copy(static_cast<char *>(data), size);
    else
      bytes.append(static_cast<const char *>(data), size);
  }
} // namespace excmg
