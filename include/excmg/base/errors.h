#pragma once

#include <excmg/results.h>

#include <fmt/format.h>

#include <string>

namespace excmg
{
  /// Throws an InputError that reads "origin: message".
  template <typename... Arguments>
  [[noreturn]] void refuse(const std::string               &origin,
                           fmt::format_string<Arguments...> message,
                           Arguments &&...arguments)
  {
    throw InputError(
      origin + ": " +
      fmt::format(message, std::forward<Arguments>(arguments)...));
  }

} // namespace excmg
