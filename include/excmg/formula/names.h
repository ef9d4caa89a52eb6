#pragma once

#include <excmg/formula/formula.h>

#include <map>
#include <string>

namespace excmg
{
  /// What the names in a formula stand for: constants, variables, and
  /// tables, whose formulas are in variable::argument.
  using Names = std::map<std::string, Formula>;

  /// A function that formulas may call.
  struct NamedFunction
  {
    const char *name;
    Operation   operation;
    int         n_arguments; // 0 for any number

    /// Files that are older than a function may use its name for a constant or
    /// for data, which then hides it.
    bool may_be_hidden = false;

    /// For one that is made of several operations.
    Formula (*compose)(const std::vector<Formula> &arguments) = nullptr;
  };

  extern const std::vector<NamedFunction> named_functions;

  bool is_name_letter(char c);
  bool is_name(const std::string &word);

  /// Whether it is a function that none of @p names hides.
  bool is_function(const std::string &word, const Names &names);

  /// What to write for a function that formulas lack.
  std::string instead_of_function(const std::string &word);

  /// Refuses a name that users may not give to a constant or to data.
  void check_new_name(const std::string &name,
                      const Names       &names,
                      const std::string &origin);
} // namespace excmg
