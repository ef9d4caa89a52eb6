#include <excmg/base/errors.h>
#include <excmg/base/messages.h>
#include <excmg/base/plain_text.h>
#include <excmg/base/text.h>
#include <excmg/formula/calculus.h>
#include <excmg/formula/parser.h>
#include <excmg/formula/spelling.h>

#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <deque>

namespace excmg
{
  namespace
  {
    using Op = Operation;

    /// Formulas are walked by recursion, so their length needs a bound.
    constexpr std::size_t longest_formula = 10000;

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
      // More nodes than any base that is written by hand.
      int budget = 200;
      return fits(base, budget) ? power(base, exponent) :
                                  Formula(Op::pow, {base, exponent});
    }

    /// One of our functions, or a table.
    struct Callee
    {
      NamedFunction          function;
      std::optional<Formula> table;
    };

    Formula call(const Callee               &callee,
                 const std::vector<Formula> &arguments,
                 const std::string          &origin)
    {
      const NamedFunction &function = callee.function;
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
      if (callee.table)
        return substitute(*callee.table, variable::argument, arguments[0]);
      if (function.compose != nullptr)
        return function.compose(arguments);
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
            call(*static_cast<const Callee *>(token->Fun.cb._pUserData),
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

    [[noreturn]] void refuse_unknown(const std::string &word,
                                     const std::string &text,
                                     const Names       &names,
                                     const std::string &origin)
    {
      if (text.find(word + "(") != std::string::npos)
        refuse(origin, "\"{}\" is not a function that this formula may use. {}",
               word, instead_of_function(word));
      std::vector<std::string> valid;
      for (const auto &name : names)
        valid.push_back(name.first);
      valid.insert(valid.end(), {"pi", "e"});
      refuse(origin, "\"{}\" is not a name that this formula may use. {}", word,
             word == "t" ?
               "It needs Time/End, and an entry that may vary in time." :
               suggest(word, valid));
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
      for (const NamedFunction &function : named_functions)
        if (names.count(function.name) > 0 &&
            !names.at(function.name).depends_on(variable::argument) &&
            text.find(std::string(function.name) + '(') != std::string::npos)
          refuse(origin,
                 "\"{}\" is not a formula, since your own name {} hides that "
                 "function. Choose another name.",
                 text, function.name);
      if (error.GetCode() == mu::ecUNASSIGNABLE_TOKEN)
        {
          if (names.count(word) > 0 &&
              names.at(word).depends_on(variable::argument))
            refuse(origin,
                   "{0} is a table. Call it with its argument, as in {0}(t) or "
                   "{0}(u).",
                   word);
          if (names.count(word) > 0)
            refuse(origin,
                   "\"{}\" is not a formula. Write every product with *.",
                   text);
          if (is_name(word) && !is_function(word, names))
            refuse_unknown(word, text, names, origin);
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
        std::deque<Callee> callees;
        for (const NamedFunction &function : named_functions)
          if (is_function(function.name, user_names))
            callees.push_back({function, std::nullopt});
        for (const auto &[name, meaning] : names)
          if (meaning.depends_on(variable::argument))
            callees.push_back({{name.c_str(), Op::call, 1}, meaning});
          else
            {
              double *place = &places[meanings.size()];
              parser.DefineVar(name, place);
              meanings.emplace(place, meaning);
            }
        for (Callee &callee : callees)
          parser.DefineFunUserData(callee.function.name, any_function, &callee,
                                   false);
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
} // namespace excmg
