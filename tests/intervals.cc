#include <excmg/formula/calculus.h>
#include <excmg/formula/evaluator.h>
#include <excmg/formula/intervals.h>
#include <excmg/formula/parser.h>

#include <random>

#include "support.h"

namespace excmg::test
{
  namespace
  {
    Formula formula_in_x(const std::string &text)
    {
      return parse(text, {{"x", Formula::variable(0)}}, "test");
    }
  } // namespace

  TEST(Intervals, HoldEveryValueOfEveryOperation)
  {
    std::mt19937 generator(1);
    const auto   draw = [&] {
      return static_cast<double>(generator() % 16001) / 1000 - 8;
    };
    for (const std::string text : {"-x",
                                   "abs(x)",
                                   "sqrt(x)",
                                   "exp(x)",
                                   "log(x)",
                                   "log10(x)",
                                   "sin(x)",
                                   "cos(x)",
                                   "tan(x)",
                                   "asin(x/5)",
                                   "acos(x/5)",
                                   "atan(x)",
                                   "sinh(x)",
                                   "cosh(x)",
                                   "tanh(x)",
                                   "asinh(x)",
                                   "acosh(x)",
                                   "atanh(x/5)",
                                   "log2(x)",
                                   "erf(x)",
                                   "erfc(x)",
                                   "floor(x)",
                                   "ceil(x)",
                                   "x*(1 - x)",
                                   "1/x",
                                   "x^2",
                                   "x^10",
                                   "x^11",
                                   "x^-10",
                                   "x^0.3",
                                   "2^x",
                                   "atan2(x, -1)",
                                   "atan2(1, x)",
                                   "min(x, 1 - x)",
                                   "max(x, 1)",
                                   "x < 1 ? x : -x",
                                   "x <= 1 && x > -1",
                                   "x < -1 || floor(x) == 2",
                                   "floor(x) != 2"})
      {
        const Formula     formula = formula_in_x(text);
        IntervalEvaluator bounds(formula);
        for (int n = 0; n < 60; ++n)
          {
            const double low   = draw();
            const double width = std::abs(draw()) / (n % 2 == 0 ? 1 : 20);
            bounds.set(0, {low, low + width});
            const Interval range = bounds.evaluate();
            for (int i = 0; i <= 16; ++i)
              {
                const double value = evaluate(formula, 0, low + width * i / 16);
                const double round_off = 1e-12 * std::abs(value);
                EXPECT_FALSE(value + round_off < range.low ||
                             value - round_off > range.high)
                  << text << " from " << low << " over " << width;
              }
          }
      }
  }

  TEST(Ramps, KeepTheIntegralAcrossAJumpAndLeaveKinks)
  {
    const Formula jump = formula_in_x("x < 1 ? 3 : 1");
    const Formula ramp = with_ramps(jump, 0, 0.4);
    for (const auto &[x, value] :
         {std::pair{0.7, 3.}, {0.9, 2.5}, {1., 2.}, {1.1, 1.5}, {1.3, 1.}})
      EXPECT_NEAR(evaluate(ramp, 0, x), value, 1e-12);
    EXPECT_THAT(jumps_in(formula_in_x("x > 1 ? sqrt(x - 1) : 0"), 0),
                testing::IsEmpty());
  }
} // namespace excmg::test
