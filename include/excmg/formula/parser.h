#pragma once

#include <excmg/formula/names.h>

#include <string>

namespace excmg
{

  /// Reads a formula in muParser's syntax. `pi` and `e` are always known.
  /// Mistakes are refused in the name of @p origin.
  Formula
  parse(const std::string &text, const Names &names, const std::string &origin);

} // namespace excmg
