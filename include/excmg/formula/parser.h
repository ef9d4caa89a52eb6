#pragma once

#include <excmg/formula/formula.h>

#include <map>
#include <string>

namespace excmg
{
  /// What the names in a formula stand for: constants and variables.
  using Names = std::map<std::string, Formula>;

  /// Reads a formula in muParser's syntax. `pi` and `e` are always known.
  /// Mistakes are refused in the name of @p origin.
  Formula
  parse(const std::string &text, const Names &names, const std::string &origin);

  /// Refuses a name that users may not give to a constant or to data.
  void check_new_name(const std::string &name,
                      const Names       &names,
                      const std::string &origin);
} // namespace excmg
