#include "support.h"

namespace excmg::test
{
  EXCMG_ON_BOTH_ENGINES(Nonlinear);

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
} // namespace excmg::test
