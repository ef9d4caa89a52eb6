#include "support.h"

namespace excmg::test
{
  EXCMG_ON_EACH_ENGINE(Nonlinear);

  TEST_P(Nonlinear, DiffusionFollowsKirchhoffsTransform)
  {
    // With K = exp(u), exp(u) is harmonic.
    const Results results = solve(
      unit_box(2, 4, 5) + Entries{"Equation/Diffusion=exp(u)",
                                  "Equation/Exact solution=log(1 + 5*x*y + x)",
                                  "Boundary all/Value=log(1 + 5*x*y + x)"});
    EXPECT_TRUE(results.converged);
    EXPECT_NEAR(std::log2(results.levels[4].extrapolated_error->rms /
                          results.levels[5].extrapolated_error->rms),
                4, 0.3);
  }

  TEST_P(Nonlinear, DiffusionMayChangeByOrdersOfMagnitude)
  {
    const Results results =
      solve(unit_box(1, 8, 6) + Entries{"Equation/Diffusion=1 + 1000*u^2",
                                        "Boundary xmin/Value=0",
                                        "Boundary xmax/Value=1"});
    EXPECT_TRUE(results.converged);
    EXPECT_NEAR(find(results.inflows, "xmax").value, 1 + 1000. / 3, 1e-3);
  }

  TEST_P(Nonlinear, RadiationAloneHoldsABody)
  {
    // The face radiates all 1000 W/m^2, and the core is f L^2 / 2k warmer.
    const Results results =
      solve(unit_box(2, 2, 3) +
            Entries{"Equation/Diffusion=20", "Equation/Source=1000",
                    "Boundary xmax/Flux=5.67e-8 * (3^4 - u^4)",
                    "Probe core/Position=0, 0.5"});
    EXPECT_TRUE(results.converged);
    EXPECT_NEAR(results.probes[0].quantity.value,
                std::pow(1000 / 5.67e-8 + 81, 0.25) + 25, 1e-7);
  }

  TEST_P(Nonlinear, BratusProblemHasASolutionOnlyUpToItsFold)
  {
    // u(1/2) = 2 log cosh(a) for lambda = 8 a^2 / cosh(a)^2, at most 3.5138.
    const Entries  bratu = unit_box(1, 8, 4) + Entries{"Boundary all/Value=0",
                                                      "Probe p/Position=0.5"};
    const Quantity middle =
      solve(bratu + Entries{"Equation/Source=8/cosh(1)^2 * exp(u)"})
        .probes[0]
        .quantity;
    EXPECT_NEAR(middle.best, 2 * std::log(std::cosh(1.)),
                std::min(middle.uncertainty.value_or(0), 1e-6));

    const Results beyond = solve(bratu + Entries{"Equation/Source=3.7*exp(u)"});
    EXPECT_FALSE(beyond.converged);
    EXPECT_THAT(beyond.warnings,
                testing::Contains(testing::HasSubstr("may have no solution")));
  }

  TEST_P(Nonlinear, ASinkThatRadiationCannotFeedHasNoSolution)
  {
    const Results results =
      solve(unit_box(1, 4, 2) +
            Entries{"Equation/Source=-2", "Boundary xmax/Flux=1 - u^4"});
    EXPECT_FALSE(results.converged);
  }

  TEST_P(Nonlinear, ACoarseLevelWithoutASolutionIsPassedOver)
  {
    // u = 1 / (1 + 10 x)^2.
    const Results results =
      solve(unit_box(1, 4, 7) +
            Entries{"Equation/Source=-600*u^2", "Boundary xmin/Value=1",
                    "Boundary xmax/Value=1/121", "Probe P/Position=0.1"});
    EXPECT_TRUE(results.converged);
    EXPECT_TRUE(results.levels.front().passed_over);
    EXPECT_TRUE(std::isnan(results.probes[0].quantity.by_level.front()));
    expect_covers(results.probes[0].quantity, 0.25, 1e-4);
  }

  TEST_P(Nonlinear, ALawThatIsFlatAtMostValuesHoldsEachPart)
  {
    // Two fields on both sides of a ditch drain all that they get, at a head of
    // -3 + 1/5 and 98 + 1/5.
    const Results results =
      solve({"Mesh/X=0, 1, 2, 3", "Mesh/Cells=2", "Equation/Source=1",
             "Material ditch/Region=x > 1 && x < 2", "Material ditch/Void=true",
             "Boundary xmin/Flux=-5*max(u + 3, 0)",
             "Boundary xmax/Flux=-5*min(max(u - 98, 0), 0.3)",
             "Probe left/Position=0", "Probe right/Position=3"});
    expect_covers(find(results.probes, "left"), -2.8, 1e-6);
    expect_covers(find(results.probes, "right"), 98.2, 1e-6);
  }

  TEST_P(Nonlinear, AnInflowThatOnlyFadesHasNoSteadyState)
  {
    for (const std::string source :
         {"exp(-u)", "1/(1 + u^2)", "1 - tanh(u)", "-exp(u)*(1 + x)"})
      EXPECT_THAT(refusal([&] {
                    solve(unit_box(2, 2, 2) +
                          Entries{"Equation/Source=" + source});
                  }),
                  testing::HasSubstr("no steady state"))
        << source;
    expect_covers(
      solve(unit_box(2, 2, 2) +
            Entries{"Equation/Source=(u - 5)*(u - 6)", "Probe P/Position=0, 0"})
        .probes[0]
        .quantity,
      5, 1e-6);
  }

  TEST_P(Nonlinear, AFrontSpreadsIntoGroundThatDoesNotConduct)
  {
    // Barenblatt's solution is max(0, 1 - x^2/4) / 2 at the end.
    const Entries dry = {"Mesh/X=0, 3",
                         "Mesh/Cells=3",
                         "Mesh/Refinements=4",
                         "Equation/Diffusion=2*u",
                         "Time/End=7/12",
                         "Time/Step=1/48",
                         "Time/Initial value=max(0, 1 - x^2)",
                         "Probe P/Position=1"};
    expect_covers(solve(dry).probes[0].quantity, 0.375, 0.01);
    EXPECT_THAT(
      refusal([&] { solve(dry + Entries{"Equation/Diffusion=2*u - 1"}); }),
      testing::HasSubstr("Initial value"));
  }

  TEST_P(Nonlinear, AFormulaMayFailWhereALevelOvershoots)
  {
    // The sink leaves a dead core: u = (1 - 2 x)^4 up to x = 1/2, and zero
    // beyond.
    const Results results =
      solve(unit_box(1, 3, 6) +
            Entries{"Equation/Source=-48*sqrt(u)", "Boundary xmin/Value=1"});
    EXPECT_TRUE(results.converged);
    expect_covers(results.inflows[0].quantity, 8, 1e-2);
  }

  TEST_P(Nonlinear, ButNotWhereTheProblemTakesU)
  {
    EXPECT_THAT(refusal([] {
                  solve(unit_box(1, 4, 2) + Entries{"Equation/Diffusion=1 - u",
                                                    "Boundary xmin/Value=0",
                                                    "Boundary xmax/Value=1.1"});
                }),
                testing::HasSubstr("xmax/Value"));
    const Results heated =
      solve(unit_box(1, 4, 2) + Entries{"Equation/Diffusion=1 - u",
                                        "Equation/Source=1", "Time/End=2",
                                        "Time/Step=0.15"});
    EXPECT_FALSE(heated.converged);
    EXPECT_NEAR(heated.time.value_or(0), 1.05, 1e-9);
    EXPECT_THAT(heated.warnings, warns_of("leaves the range of"));
  }
} // namespace excmg::test
