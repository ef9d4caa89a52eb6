#include <excmg/formula/evaluator.h>
#include <excmg/formula/integration/antiderivative.h>
#include <excmg/formula/parser.h>

#include <fmt/format.h>

#include "engineering_families.h"

namespace excmg::test
{
  namespace
  {
    using testing::HasSubstr;

    /// Over u, at x = 2.
    double integral(const std::string &text, const double from, const double to)
    {
      const Names   names = {{"x", Formula::variable(0)},
                             {"u", Formula::variable(variable::u)}};
      const Formula heat  = substitute(
         antiderivative(parse(text, names, ""), variable::u).value(), 0, 2);
      return evaluate(heat, variable::u, to) -
             evaluate(heat, variable::u, from);
    }
  } // namespace

  TEST(Antiderivatives, HoldForPeaksJumpsPolesAndAnyUnit)
  {
    EXPECT_NEAR(
      integral("1 + 50*exp(-((u - 273.4)/1e-3)^2)/(1e-3*sqrt(pi))", 200, 300),
      150, 1e-6);
    EXPECT_NEAR(integral("if(u < -0.3, 2, 3)", -1, 1), 5.3, 1e-11);
    EXPECT_NEAR(integral("1 + 1e5/u^2", 200, 400), 450, 1e-6);
    EXPECT_NEAR(integral("sqrt(u)", 0, 9), 18, 1e-7);
    EXPECT_NEAR(integral("1/(1 + 1e9*u)", 0, 1e-9) * 1e9, std::log(2.), 1e-8);
    EXPECT_NEAR(integral("(x + u^2)*(1 + x*u)", 0, 1), 2 + 2 + 1. / 3 + 0.5,
                1e-10);
    EXPECT_NEAR(integral("x*exp(-(u - x)^2)", -9, 2), std::sqrt(M_PI), 1e-8);
    EXPECT_NEAR(integral("if(u < x, 1, u*x)", 0, 3), 7, 1e-12);
  }

  EXCMG_ON_EACH_ENGINE(StoredHeat);

  TEST_P(StoredHeat, IsConservedWhenAStepStridesOverAPeakOrAFront)
  {
    // 30 come in through one side. 20 of them melt the body, or fill its peak.
    const Entries body =
      unit_box(2, 2, 2) + Entries{"Equation/Diffusion=5",
                                  "Boundary xmin/Flux=15*(t < 2)",
                                  "Time/End=12",
                                  "Time/Step=1",
                                  "Time/Scheme=backward Euler",
                                  "Probe p/Position=0.8, 0.3"};
    for (const Entries &law :
         {Entries{"Equation/Capacity=1 + 200*max(1 - abs(u - 4)/0.1, 0)"},
          Entries{"Equation/Latent heat=20", "Equation/Melting range=4"},
          Entries{"Material a/Region=y < 0.5", "Material a/Latent heat=40",
                  "Material a/Melting range=3, 6"}})
      {
        const Results results = solve(body + law);
        EXPECT_TRUE(results.converged) << law[0];
        EXPECT_NEAR(results.probes[0].quantity.value, 10, 1e-5) << law[0];
      }
  }

  TEST_P(StoredHeat, FreezesAsInNeumannsSolution)
  {
    const Results results =
      solve({"Mesh/X=0, 0.5, 3", "Mesh/Cells=4", "Mesh/Refinements=5",
             "Equation/Latent heat=2", "Equation/Melting range=0",
             "Boundary xmin/Value=-1", "Time/End=0.1", "Time/Step=0.002",
             "Time/Initial value=0.5", "Measure depth/Kind=integral",
             "Measure depth/Of=u < 0"});
    const double front = neumann_front(0.5, 0.25);
    expect_covers(results.measures[0].quantity, 2 * front * std::sqrt(0.1),
                  0.1);
    EXPECT_NEAR(results.measures[0].quantity.value, 2 * front * std::sqrt(0.1),
                0.004);
    expect_covers(results.inflows[0].quantity,
                  -1 / (std::erf(front) * std::sqrt(M_PI * 0.1)), 0.2);
    EXPECT_LT(results.imbalance, 1e-5);
  }

  TEST_P(StoredHeat, KeepsTheSecondOrderWhereItIsSmooth)
  {
    // With equal capacity and diffusion, exp(u) obeys the linear equation.
    const Results results =
      solve(unit_box(1, 4, 4) + Entries{"Equation/Capacity=exp(u)",
                                        "Equation/Diffusion=exp(u)",
                                        "Time/End=0.1", "Time/Step=0.002",
                                        "Time/Initial value=log(2 + cos(pi*x))",
                                        "Probe p/Position=0.25"});
    expect_covers(results.probes[0].quantity,
                  std::log(2 + std::sqrt(0.5) * std::exp(-0.1 * M_PI * M_PI)),
                  2e-5);
  }

  TEST(StoredHeatInput, IsRefusedOrQuestionedWhereItHasNoMeaning)
  {
    const Entries rod =
      unit_box(1, 2, 2) + Entries{"Time/End=1", "Time/Step=1"};
    for (const auto &[entries, message] :
         std::vector<std::pair<Entries, std::string>>{
           {{"Equation/Capacity=1 + t*u"}, "cannot depend on t"},
           {{"Equation/Capacity=exp(x*u)/(1 + u^2)"}, "sum of products"},
           {{"Equation/Capacity=u - 1"}, "Capacity"},
           {{"Equation/Latent heat=1"}, "Melting range"},
           {{"Equation/Latent heat=1", "Equation/Melting range=2, 1"},
            "increasing"},
           {{"Equation/Latent heat=x - 0.5", "Equation/Melting range=1"},
            "Latent heat"}})
      EXPECT_THAT(refusal([&, &entries = entries] { solve(rod + entries); }),
                  HasSubstr(message));
    EXPECT_THAT(
      solve(rod + Entries{"Equation/Latent heat=1", "Equation/Melting range=0",
                          "Equation/Source=-1"})
        .warnings,
      warns_of("counts as solid"));
  }

  EXCMG_ON_EACH_ENGINE(LossesInU);

  TEST_P(LossesInU, AreThoseOfAReactionOrATransfer)
  {
    // u = 1 / (1 + x) has u'' = 2 u^3, and loses u^2 at x = 1.
    const Results results = solve(
      unit_box(1, 2, 5) +
      Entries{"Equation/Reaction=2*u^2", "Boundary xmin/Value=1",
              "Boundary xmax/Transfer coefficient=u", "Probe p/Position=1"});
    expect_covers(results.probes[0].quantity, 0.5, 1e-6);
    expect_covers(results.inflows[0].quantity, 1, 1e-5);
    EXPECT_LT(results.imbalance, 1e-6);

    // Only a coefficient that is zero at the ambient value holds this one.
    EXPECT_NEAR(
      solve(unit_box(1, 2, 2) +
            Entries{"Boundary xmin/Flux=16",
                    "Boundary xmax/Transfer coefficient=abs(u - 3)^(1/3)",
                    "Boundary xmax/Ambient=3", "Probe p/Position=1"})
        .probes[0]
        .quantity.value,
      11, 1e-6);
  }
} // namespace excmg::test
