#include <excmg/base/errors.h>
#include <excmg/formula/names.h>

#include <algorithm>

namespace excmg
{
  using Op = Operation;

  const std::vector<NamedFunction> named_functions = {
    {"abs", Op::abs, 1},   {"sqrt", Op::sqrt, 1}, {"exp", Op::exp, 1},
    {"log", Op::log, 1},   {"ln", Op::log, 1},    {"log10", Op::log10, 1},
    {"sin", Op::sin, 1},   {"cos", Op::cos, 1},   {"tan", Op::tan, 1},
    {"asin", Op::asin, 1}, {"acos", Op::acos, 1}, {"atan", Op::atan, 1},
    {"sinh", Op::sinh, 1}, {"cosh", Op::cosh, 1}, {"tanh", Op::tanh, 1},
    {"erf", Op::erf, 1},   {"erfc", Op::erfc, 1}, {"floor", Op::floor, 1},
    {"ceil", Op::ceil, 1}, {"pow", Op::pow, 2},   {"atan2", Op::atan2, 2},
    {"min", Op::min, 0},   {"max", Op::max, 0},   {"if", Op::select, 3}};

  bool is_name_letter(const char c)
  {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
           (c >= '0' && c <= '9') || c == '_';
  }

  bool is_name(const std::string &word)
  {
    return !word.empty() && !(word[0] >= '0' && word[0] <= '9') &&
           std::all_of(word.begin(), word.end(), is_name_letter);
  }

  bool is_function(const std::string &word)
  {
    return std::any_of(named_functions.begin(), named_functions.end(),
                       [&](const NamedFunction &f) { return word == f.name; });
  }

  void check_new_name(const std::string &name,
                      const Names       &names,
                      const std::string &origin)
  {
    // muParser's own limit.
    constexpr std::size_t too_long = 100;
    if (!is_name(name) || name.size() >= too_long)
      refuse(origin,
             "\"{}\" cannot be a name in formulas. Use letters, digits and _, "
             "and start with a letter.",
             name);
    const std::set<std::string> reserved = {"x", "y", "z", "t", "u", "pi", "e"};
    if (reserved.count(name) > 0 || is_function(name) || names.count(name) > 0)
      refuse(
        origin,
        "the name \"{}\" already has a meaning in formulas. Choose another.",
        name);
  }

} // namespace excmg
