#include <excmg/formula/calculus.h>
#include <excmg/formula/evaluator.h>
#include <excmg/formula/parser.h>
#include <excmg/formula/separation.h>

#include "support.h"

namespace excmg::test
{
  namespace
  {
    Formula read(const std::string &text)
    {
      return parse(text,
                   {{"x", Formula::variable(0)},
                    {"y", Formula::variable(1)},
                    {"z", Formula::variable(2)},
                    {"k", 3}},
                   "entry");
    }

    double at(Formula formula, const Point &point)
    {
      for (unsigned int d = 0; d < 3; ++d)
        formula = substitute(formula, d, point[d]);
      return formula.value();
    }

    const std::vector<std::pair<std::string, double (*)(double)>> functions = {
      {"sin(x)", std::sin},
      {"cos(x)", std::cos},
      {"tan(x)", std::tan},
      {"asin(x)", std::asin},
      {"acos(x)", std::acos},
      {"atan(x)", std::atan},
      {"sinh(x)", std::sinh},
      {"cosh(x)", std::cosh},
      {"tanh(x)", std::tanh},
      {"asinh(x)", std::asinh},
      {"acosh(x + 2)", [](double x) { return std::acosh(x + 2); }},
      {"atanh(x)", std::atanh},
      {"log2(x)", std::log2},
      {"exp(x)", std::exp},
      {"log(x)", std::log},
      {"ln(x)", std::log},
      {"log10(x)", std::log10},
      {"erf(x)", std::erf},
      {"erfc(x)", std::erfc},
      {"sqrt(x)", std::sqrt},
      {"abs(-x)", std::abs},
      {"floor(x)", std::floor},
      {"ceil(x)", std::ceil},
      {"x^1.75", [](double x) { return std::pow(x, 1.75); }},
      {"x^-3", [](double x) { return std::pow(x, -3); }},
      {"pow(x, x)", [](double x) { return std::pow(x, x); }},
      {"atan2(x, 1 - x)", [](double x) { return std::atan2(x, 1 - x); }},
      {"min(x, 0.51, 2) / max(x, 0.33)",
       [](double x) { return std::min(x, 0.51) / std::max(x, 0.33); }},
      {"if(x > 0.51, sqrt(x - 0.51), x*x)",
       [](double x) { return x > 0.51 ? std::sqrt(x - 0.51) : x * x; }}};
  } // namespace

  TEST(Formulas, FollowThePrecedenceOfMathematics)
  {
    const std::vector<std::pair<std::string, double>> cases = {
      {"-x^2", -4},
      {"2^3^2", 512},
      {"x**-1", 0.5},
      {"1 - x - k", -4},
      {"12/x/k", 2},
      {"2*-x", -4},
      {"+x", 2},
      {"x > 1 ? x < 2 ? 5 : 6 : 7", 6},
      {"x == 2 && k != 2 || 0", 1},
      {"(x >= 2) + (x <= 1)", 1},
      {"SIN (Pi/x)", 1},
      {"2×x·π/pi ≥ 3", 1},
      {"x*1.5D+1 + 1d1", 40},
      {"(x < 3) == (k > 1)", 1},
      {"max(x,0) + pow(2,3) + if(x<1,0,5)", 15},
      {"log(e)", 1}};
    for (const auto &[text, value] : cases)
      EXPECT_DOUBLE_EQ(at(read(text), {2, 0, 0}), value) << text;
  }

  TEST(Formulas, MatchTheStandardLibraryOnEveryInstructionSet)
  {
    constexpr std::size_t n = 37;
    for (const InstructionSet set : supported_instruction_sets())
      for (const auto &[text, function] : functions)
        {
          set_instruction_set(set);
          Evaluator evaluator({read(text)});
          evaluator.resize(n);
          double *x = evaluator.set_row(0);
          for (std::size_t i = 0; i < n; ++i)
            x[i] = static_cast<double>(i + 1) / (n + 1);
          evaluator.evaluate();
          for (std::size_t i = 0; i < n; ++i)
            EXPECT_NEAR(evaluator.result(0)[i], function(x[i]),
                        2e-15 * std::abs(function(x[i])))
              << text;
        }
  }

  TEST(Formulas, SeeEveryChangeOfAVariable)
  {
    Evaluator evaluator({read("x*y + z"), read("y")});
    evaluator.resize(2);
    std::copy_n(std::array{1., 2.}.begin(), 2, evaluator.set_row(0));
    for (const Point &p : {Point{0, 3, 5}, {0, 3, 6}, {0, 0, 6}, {0, 4, 6}})
      {
        evaluator.set(1, p[1]);
        evaluator.set(2, p[2]);
        evaluator.evaluate();
        EXPECT_EQ(evaluator.result(0)[1], 2 * p[1] + p[2]);
        EXPECT_EQ(evaluator.result(1)[1], p[1]);
      }
  }

  TEST(Formulas, HaveTheDerivativesThatDifferenceQuotientsApproach)
  {
    for (const auto &[text, function] : functions)
      for (const double x : {0.2, 0.7})
        {
          const double quotient =
            (function(x + 1e-6) - function(x - 1e-6)) / 2e-6;
          EXPECT_NEAR(at(derivative(read(text), 0), {x, 0, 0}), quotient,
                      1e-8 * (1 + std::abs(quotient)))
            << text;
        }
  }

  TEST(Formulas, SeparateIntoProductsWithTheSameValue)
  {
    for (const std::string text :
         {"-(sin(x)*y - 2*z) * (x + exp(y)) / (1 + z^2)",
          "if(x < 1, y*z, 2) - if(z > 1, x + y, x^2)*y"})
      {
        const Formula formula  = read(text);
        const auto    products = separate_axes(formula);
        ASSERT_TRUE(products) << text;
        for (const Point &point : {Point{0.3, 0.7, 1.9}, Point{1.3, -2, 0.4}})
          {
            double sum = 0;
            for (const auto &[x, y, z] : *products)
              sum += evaluate(x, 0, point[0]) * evaluate(y, 1, point[1]) *
                     evaluate(z, 2, point[2]);
            EXPECT_NEAR(sum, at(formula, point), 1e-14) << text;
          }
      }
    EXPECT_FALSE(separate_axes(read("sin(x*y)")));
    EXPECT_FALSE(separate_axes(read("1/(x + y)")));
    EXPECT_FALSE(separate_axes(read("if(x < y, 1, z)")));
  }

  TEST(Formulas, SeparateFromTimeWithTheSameValue)
  {
    const Names names = {{"x", Formula::variable(0)},
                         {"t", Formula::variable(variable::t)}};
    for (const std::string text :
         {"-(x + t)*(x - sin(t))/(1 + t)",
          "if(x < 1, t*x, 2) - if(t > 1, x, x^2*t)", "3"})
      {
        const Formula formula = parse(text, names, "");
        const auto    terms   = separate(formula, variable::t);
        ASSERT_TRUE(terms) << text;
        for (const double x : {0.5, 1.5})
          for (const double t : {0.7, 2.})
            {
              double sum = 0;
              for (const SeparateTerm &term : *terms)
                sum += evaluate(term.factor, variable::t, t) *
                       evaluate(term.shape, 0, x);
              EXPECT_NEAR(
                sum, evaluate(substitute(formula, variable::t, t), 0, x), 1e-14)
                << text;
            }
      }
    EXPECT_FALSE(separate(parse("sin(x*t)", names, ""), variable::t));
  }

  TEST(Formulas, StaySmallWhenPowersAreNested)
  {
    std::string text = std::string(1000, '(') + "x*y";
    for (unsigned int i = 0; i < 500; ++i)
      text += ")^2)^0.5";
    const Formula formula = read(text);
    EXPECT_EQ(formula, read(text));
    EXPECT_FALSE(separate_axes(formula));
    EXPECT_NEAR(at(formula, {2, -3, 0}), 6, 1e-12);
  }

  TEST(Formulas, MayBeAsLongAsTheirLimit)
  {
    std::string text = "x";
    while (text.size() + 2 <= 10000)
      text += "*x";
    EXPECT_EQ(at(derivative(read(text), 0), {1, 0, 0}), 5000);
  }

  TEST(Formulas, AreRefusedWithTheCause)
  {
    const std::vector<std::pair<std::string, std::string>> cases = {
      {"1,5", "comma"},
      {"(1,5)", "comma"},
      {"sin(1,5)", "comma"},
      {"2*(x + 1", "parenthesis"},
      {"kk*x", "\"kk\""},
      {"sqr(x)", "sqrt"},
      {"x = 1", "=="},
      {"", "not a formula"},
      {"x ? 1", "not a formula"},
      {"min(x,0,5)", "decimal comma"},
      {"1 < x <= 2", "&&"},
      {"2x", "product with *"},
      {"x²", "powers with ^"},
      {"system(1)", "not a function"},
      {"arcsinh(1)", "Write asinh"},
      {"cot(1)", "Write 1/tan(x)"},
      {std::string(10001, 'x'), "the limit is 10000"},
      {std::string(1001, '(') + 'x' + std::string(1001, ')'), "limit of 1000"},
      {"2 x", "not a formula"}};
    for (const auto &bad : cases)
      EXPECT_THAT(refusal([&] { read(bad.first); }),
                  testing::HasSubstr(bad.second))
        << bad.first;
  }

  TEST(Formulas, AreComparedInTimeThatIsLinearInTheirSize)
  {
    // Both have 2^200 paths through 200 nodes.
    const auto doubled = [](Formula f) {
      for (int n = 0; n < 200; ++n)
        f = f + f;
      return f;
    };
    EXPECT_TRUE(doubled(Formula::variable(0)) == doubled(Formula::variable(0)));
    EXPECT_FALSE(doubled(Formula::variable(0)) ==
                 doubled(Formula::variable(1)));
  }
} // namespace excmg::test
