#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <string>
#include <vector>

namespace excmg
{
  /// A mistake in the user's input. The program ends with status 2.
  class InputError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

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

  using Warnings = std::vector<std::string>;
} // namespace excmg
