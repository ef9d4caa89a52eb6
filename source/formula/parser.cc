#include <excmg/base/commas.h>
#include <excmg/base/errors.h>
#include <excmg/base/text.h>
#include <excmg/formula/parser.h>

#include <boost/algorithm/string/replace.hpp>
#include <muParser.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    using Op = Operation;

    /// Formulas are walked by recursion, so their depth needs a bound.
    constexpr std::size_t longest_formula = 10000;
    constexpr std::size_t deepest_nesting = 1000;

    struct Function
    {
      const char *name;
      Operation   operation;
      int         n_arguments; // 0 for any number
    };

    const std::vector<Function> functions = {
      {"abs", Op::abs, 1},   {"sqrt", Op::sqrt, 1}, {"exp", Op::exp, 1},
      {"log", Op::log, 1},   {"ln", Op::log, 1},    {"log10", Op::log10, 1},
      {"sin", Op::sin, 1},   {"cos", Op::cos, 1},   {"tan", Op::tan, 1},
      {"asin", Op::asin, 1}, {"acos", Op::acos, 1}, {"atan", Op::atan, 1},
      {"sinh", Op::sinh, 1}, {"cosh", Op::cosh, 1}, {"tanh", Op::tanh, 1},
      {"erf", Op::erf, 1},   {"erfc", Op::erfc, 1}, {"floor", Op::floor, 1},
      {"ceil", Op::ceil, 1}, {"pow", Op::pow, 2},   {"atan2", Op::atan2, 2},
      {"min", Op::min, 0},   {"max", Op::max, 0},   {"if", Op::select, 3}};

    // muParser only parses, and never calls these. A function is told from the
    // others by the user data that its byte code carries.
    double any_function(void *, const double *, int)
    {
      return 0;
    }

    double minus_sign(double)
    {
      return 0;
    }

    double plus_sign(const double value)
    {
      return value;
    }

    /// Whether a formula, written out, has no more nodes than @p budget.
    bool fits(const Formula &formula, int &budget)
    {
      return --budget >= 0 &&
             std::all_of(
               formula.operands().begin(), formula.operands().end(),
               [&](const Formula &operand) { return fits(operand, budget); });
    }

    /// power() repeats its base, so that powers of powers would grow
    /// exponentially for all that compares or separates them.
    Formula raise(const Formula &base, const Formula &exponent)
    {
      int budget = 200;
      return fits(base, budget) ? power(base, exponent) :
                                  Formula(Op::pow, {base, exponent});
    }

    Formula call(const Function             &function,
                 const std::vector<Formula> &arguments,
                 const std::string          &origin)
    {
      if (function.n_arguments == 0)
        {
          Formula result = arguments[0];
          for (std::size_t i = 1; i < arguments.size(); ++i)
            result = {function.operation, {result, arguments[i]}};
          return result;
        }
      if (static_cast<int>(arguments.size()) != function.n_arguments)
        refuse(origin,
               "{}() takes {} argument{}, not {}. Decimals have a point, not a "
               "comma.",
               function.name, function.n_arguments,
               function.n_arguments == 1 ? "" : "s", arguments.size());
      if (function.operation == Op::pow)
        return raise(arguments[0], arguments[1]);
      return {function.operation, arguments};
    }

    Formula binary(const mu::ECmdCode code,
                   const Formula     &a,
                   const Formula     &b,
                   const std::string &origin)
    {
      static const std::map<mu::ECmdCode, Operation> operations = {
        {mu::cmADD, Op::add},      {mu::cmSUB, Op::subtract},
        {mu::cmMUL, Op::multiply}, {mu::cmDIV, Op::divide},
        {mu::cmLT, Op::less},      {mu::cmLE, Op::less_equal},
        {mu::cmEQ, Op::equal},     {mu::cmNEQ, Op::not_equal},
        {mu::cmLAND, Op::both},    {mu::cmLOR, Op::either}};
      if (code == mu::cmPOW)
        return raise(a, b);
      if (code == mu::cmGT || code == mu::cmGE)
        return {code == mu::cmGT ? Op::less : Op::less_equal, {b, a}};
      if (code == mu::cmASSIGN)
        refuse(origin, "a formula cannot assign. To compare, write ==.");
      return {operations.at(code), {a, b}};
    }

    /// Runs muParser's byte code on a stack of formulas.
    std::vector<Formula>
    translate(const mu::SToken                        *token,
              const std::map<const double *, Formula> &meanings,
              const std::string                       &origin)
    {
      std::vector<Formula> stack;
      const auto           pop = [&](const int n) {
        std::vector<Formula> top(stack.end() - n, stack.end());
        stack.erase(stack.end() - n, stack.end());
        return top;
      };
      for (; token->Cmd != mu::cmEND; ++token)
        if (token->Cmd == mu::cmVAL)
          stack.emplace_back(token->Val.data2);
        else if (token->Cmd == mu::cmVAR)
          stack.push_back(meanings.at(token->Val.ptr));
        else if (token->Cmd == mu::cmENDIF)
          stack.push_back({Op::select, pop(3)});
        else if (token->Cmd == mu::cmFUNC &&
                 token->Fun.cb._pUserData != nullptr)
          stack.push_back(
            call(*static_cast<const Function *>(token->Fun.cb._pUserData),
                 pop(std::abs(token->Fun.argc)), origin));
        else if (token->Cmd == mu::cmFUNC)
          {
            if (token->Fun.cb._pRawFun ==
                reinterpret_cast<mu::erased_fun_type>(minus_sign))
              stack.back() = -stack.back();
          }
        else if (token->Cmd != mu::cmIF && token->Cmd != mu::cmELSE)
          {
            const std::vector<Formula> operands = pop(2);
            stack.push_back(
              binary(token->Cmd, operands[0], operands[1], origin));
          }
      return stack;
    }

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
      return std::any_of(functions.begin(), functions.end(),
                         [&](const Function &f) { return word == f.name; });
    }

    /// muParser wants ASCII, 1e3 for 1D3, ^ for **, and no space between a
    /// function and its
    /// "(". A name that it would not know gets its lower case, if that is
    /// known. Adds the names that occur to @p used.
    std::string respell(std::string text, const Names &names, Names &used)
    {
      text = tidy(text);
      for (const auto &[written, plain] : {std::pair{"**", "^"},
                                           {" (", "("},
                                           {"\u00D7", "*"},
                                           {"\u00B7", "*"},
                                           {"\u22C5", "*"},
                                           {"\u2217", "*"},
                                           {"\u2264", "<="},
                                           {"\u2265", ">="},
                                           {"\u2260", "!="},
                                           {"\u03C0", " pi "}})
        boost::replace_all(text, written, plain);
      for (auto begin = text.begin(); begin != text.end();)
        {
          const auto end = std::find_if_not(begin, text.end(), is_name_letter);
          const std::string word(begin, end);
          const std::string lower = lower_case(word);
          if (const auto known = names.find(word); known != names.end())
            used.insert(*known);
          else if (is_function(lower) || lower == "pi")
            std::copy(lower.begin(), lower.end(), begin);
          else if (const std::size_t d = lower.find_first_not_of("0123456789");
                   d > 0 && d != std::string::npos && lower[d] == 'd' &&
                   to_number(word + '0'))
            begin[static_cast<std::ptrdiff_t>(d)] = 'e';
          begin = std::find_if(end, text.end(), is_name_letter);
        }
      return text;
    }

    /// Refuses what muParser would take, but not as it is meant.
    void check_meaning(const std::string &text, const std::string &origin)
    {
      struct Parentheses
      {
        bool         takes_any_number = false;
        unsigned int n_commas         = 0;
        bool         decimal_comma    = false;
        bool         compared         = false;
      };
      std::vector<Parentheses> open(1);
      for (std::size_t at = 0; at < text.size(); ++at)
        {
          const char   c     = text[at];
          Parentheses &inner = open.back();
          if (c == '<' || c == '>' || c == '=')
            {
              if (inner.compared && std::string_view("<>=!").find(
                                      text[at - 1]) == std::string_view::npos)
                refuse(origin,
                       "\"{}\" chains comparisons. For 0 < x < 1, write 0 < x "
                       "&& x < 1.",
                       text);
              inner.compared = true;
            }
          else if (std::string_view("&|?:,").find(c) != std::string_view::npos)
            inner.compared = false;
          inner.n_commas += c == ',' ? 1 : 0;
          inner.decimal_comma =
            inner.decimal_comma || may_be_decimal_comma(text, at);
          if (inner.takes_any_number && inner.decimal_comma &&
              inner.n_commas > 1)
            refuse(origin,
                   "\"{}\" may have a decimal comma. Write decimals with a "
                   "point, and a comma and a space between arguments.",
                   text);
          if (c == '(')
            open.push_back({at >= 3 && (text.compare(at - 3, 3, "min") == 0 ||
                                        text.compare(at - 3, 3, "max") == 0)});
          else if (c == ')' && open.size() > 1)
            open.pop_back();
          if (open.size() > deepest_nesting + 1)
            refuse(origin,
                   "its parentheses nest deeper than the limit of {}. Use Data "
                   "or Material sections.",
                   deepest_nesting);
        }
    }

    /// The cure for a habit from another language, if the text shows one.
    const char *cure(const std::string &text, const mu::ParserError &error)
    {
      if (*decimal_comma_hint(text) != '\0')
        return decimal_comma_hint(text);
      if (text.find(';') != std::string::npos)
        return " Only Diffusion and Stretch take \";\". Lists have commas, and "
               "comments start with #.";
      if (text.find("\u00B2") != std::string::npos ||
          text.find("\u00B3") != std::string::npos)
        return " Write powers with ^.";
      if (error.GetCode() == mu::ecUNEXPECTED_VAL)
        return " Put an operator between numbers, or in a list, a comma.";
      if (error.GetCode() == mu::ecUNEXPECTED_VAR ||
          error.GetCode() == mu::ecUNEXPECTED_FUN ||
          error.GetCode() == mu::ecUNEXPECTED_PARENS)
        return " Write every product with *.";
      return "";
    }

    [[noreturn]] void explain(const mu::ParserError &error,
                              const std::string     &text,
                              const Names           &names,
                              const std::string     &origin)
    {
      const std::string &token = error.GetToken();
      const std::string  word(
         token.begin(),
         std::find_if_not(token.begin(), token.end(), is_name_letter));
      if (names.count(word) > 0 && error.GetCode() == mu::ecUNASSIGNABLE_TOKEN)
        refuse(origin, "\"{}\" is not a formula. Write every product with *.",
               text);
      if (error.GetCode() == mu::ecUNASSIGNABLE_TOKEN && is_name(word) &&
          !is_function(word))
        {
          const bool called = text.find(word + "(") != std::string::npos;
          std::vector<std::string> valid;
          if (called)
            for (const Function &function : functions)
              valid.emplace_back(function.name);
          else
            {
              for (const auto &name : names)
                valid.push_back(name.first);
              valid.insert(valid.end(), {"pi", "e"});
            }
          refuse(origin, "\"{}\" is not a {} that this formula may use. {}",
                 word, called ? "function" : "name",
                 word == "t" && !called ?
                   "It needs Time/End, and an entry that may vary in time." :
                   suggest(word, valid));
        }
      if (error.GetCode() == mu::ecUNEXPECTED_ARG)
        refuse(origin,
               "\"{}\" has a stray comma. Write decimals with a point, and "
               "lists without parentheses.",
               text);
      std::string cause = tidy(plain_text(error.GetMsg()));
      if (cause.empty() || (cause.back() != '.' && cause.back() != '!'))
        cause += '.';
      refuse(origin, "\"{}\" is not a formula: {}{}", text, cause,
             cure(text, error));
    }
  } // namespace

  Formula parse(const std::string &text,
                const Names       &user_names,
                const std::string &origin)
  {
    if (const auto number = to_number(text); number && std::isfinite(*number))
      return *number;
    if (text.size() > longest_formula)
      refuse(origin,
             "the formula has {} characters, and the limit is {}. Use Data or "
             "Material sections.",
             text.size(), longest_formula);
    // A file may have thousands of constants, and of formulas.
    Names             names;
    const std::string spelled = respell(text, user_names, names);
    check_meaning(spelled, origin);
    names.emplace("pi", M_PI);
    names.emplace("e", M_E);

    std::vector<double>               places(names.size());
    std::map<const double *, Formula> meanings;
    try
      {
        mu::Parser parser;
        parser.EnableOptimizer(false);
        parser.ClearFun();
        parser.ClearConst();
        parser.ClearInfixOprt();
        parser.DefineInfixOprt("-", minus_sign);
        parser.DefineInfixOprt("+", plus_sign);
        for (const Function &function : functions)
          parser.DefineFunUserData(function.name, any_function,
                                   const_cast<Function *>(&function), false);
        for (const auto &[name, meaning] : names)
          {
            double *place = &places[meanings.size()];
            parser.DefineVar(name, place);
            meanings.emplace(place, meaning);
          }
        parser.SetExpr(spelled);
        parser.Eval();
        if (parser.GetNumResults() != 1)
          refuse(origin,
                 "\"{}\" has a comma where one formula is expected. Write "
                 "decimals with a point, and \";\" between components.",
                 text);
        return translate(parser.GetByteCode().GetBase(), meanings, origin)
          .at(0);
      }
    catch (const mu::ParserError &error)
      {
        explain(error, text, user_names, origin);
      }
  }

  void check_new_name(const std::string &name,
                      const Names       &names,
                      const std::string &origin)
  {
    if (!is_name(name) || name.size() >= 100)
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
