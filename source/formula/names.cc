#include <excmg/base/errors.h>
#include <excmg/base/text.h>
#include <excmg/formula/names.h>

#include <fmt/ranges.h>

#include <algorithm>

namespace excmg
{
  using Op = Operation;

  const std::vector<NamedFunction> named_functions = {
    {"abs", Op::abs, 1},
    {"sqrt", Op::sqrt, 1},
    {"exp", Op::exp, 1},
    {"log", Op::log, 1},
    {"ln", Op::log, 1},
    {"log10", Op::log10, 1},
    {"sin", Op::sin, 1},
    {"cos", Op::cos, 1},
    {"tan", Op::tan, 1},
    {"asin", Op::asin, 1},
    {"acos", Op::acos, 1},
    {"atan", Op::atan, 1},
    {"sinh", Op::sinh, 1},
    {"cosh", Op::cosh, 1},
    {"tanh", Op::tanh, 1},
    {"erf", Op::erf, 1},
    {"erfc", Op::erfc, 1},
    {"floor", Op::floor, 1},
    {"ceil", Op::ceil, 1},
    {"pow", Op::pow, 2},
    {"atan2", Op::atan2, 2},
    {"min", Op::min, 0},
    {"max", Op::max, 0},
    {"if", Op::select, 3},
    {"log2", Op::log2, 1, true},
    {"asinh", Op::asinh, 1, true},
    {"acosh", Op::acosh, 1, true},
    {"atanh", Op::atanh, 1, true},
    {"mod", Op::call, 2, true,
     [](const std::vector<Formula> &a) { return modulo(a[0], a[1]); }},
    {"sign", Op::call, 1, true, [](const std::vector<Formula> &a) {
       // Zero and NaN stay as they are.
       return Formula(Op::select,
                      {{Op::less, {0, a[0]}},
                       1,
                       {Op::select, {{Op::less, {a[0], 0}}, -1, a[0]}}});
     }}};

  namespace
  {
    const NamedFunction *find_function(const std::string &word)
    {
      const auto found =
        std::find_if(named_functions.begin(), named_functions.end(),
                     [&](const NamedFunction &f) { return word == f.name; });
      return found != named_functions.end() ? &*found : nullptr;
    }
  } // namespace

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

  bool is_function(const std::string &word, const Names &names)
  {
    return find_function(word) != nullptr && names.count(word) == 0;
  }

  // The names of functions differ by a letter, so the nearest is no good guess.
  std::string instead_of_function(const std::string &word)
  {
    static const std::map<std::string, const char *> equivalents = {
      {"cbrt", "x^(1/3)"},
      {"cot", "1/tan(x)"},
      {"coth", "1/tanh(x)"},
      {"csc", "1/sin(x)"},
      {"exp10", "10^x"},
      {"exp2", "2^x"},
      {"expm1", "exp(x) - 1"},
      {"fabs", "abs(x)"},
      {"hypot", "sqrt(x^2 + y^2)"},
      {"lg", "log10(x)"},
      {"log1p", "log(1 + x)"},
      {"round", "floor(x + 0.5)"},
      {"sec", "1/cos(x)"},
      {"sech", "1/cosh(x)"},
      {"sgn", "sign(x)"}};
    const std::string lower = lower_case(word);
    if (const auto known = equivalents.find(lower); known != equivalents.end())
      return fmt::format("Write {}.", known->second);
    if (lower.rfind("arc", 0) == 0 &&
        find_function('a' + lower.substr(3)) != nullptr)
      return fmt::format("Write a{}.", lower.substr(3));

    std::set<std::string> all;
    for (const NamedFunction &function : named_functions)
      all.insert(function.name);
    return fmt::format("Choose from: {}.", fmt::join(all, ", "));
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
    const NamedFunction        *function = find_function(name);
    if (reserved.count(name) > 0 ||
        (function != nullptr && !function->may_be_hidden) ||
        names.count(name) > 0)
      refuse(
        origin,
        "the name \"{}\" already has a meaning in formulas. Choose another.",
        name);
  }
} // namespace excmg
