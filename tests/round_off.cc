#include "support.h"

namespace excmg::test
{
  EXCMG_ON_EACH_ENGINE(RoundOff);

  TEST_P(RoundOff, LeavesTheInflowOfResistancesInSeriesAtAnyContrast)
  {
    for (const auto &[left, middle] :
         {std::pair{1e12, 1.}, {1., 1e-15}, {1e15, 1e-9}})
      {
        const Results results =
          solve(unit_box(2, 4, 4) +
                Entries{fmt::format(
                          "Equation/Diffusion=x < 0.25 ? {} : x < 0.5 ? {} : 1",
                          left, middle),
                        "Boundary xmin/Value=20", "Boundary xmax/Value=19"});
        const double inflow = 1 / (0.25 / left + 0.25 / middle + 0.5);
        expect_covers(results.inflows[0].quantity, inflow, 1e-3 * inflow);
        expect_covers(results.inflows[1].quantity, -inflow, 1e-3 * inflow);
        EXPECT_THAT(results.warnings, testing::IsEmpty());
      }
  }

  TEST_P(RoundOff, LeavesThatThroughAHugeTransferCoefficient)
  {
    // u = 300 + 100 x + y^2 - x^2 is harmonic, and insulated at y = 0.
    for (const std::string h : {"1e12", "1e16", "1e30"})
      {
        Entries entries = unit_box(2, 4, 4) + Entries{"Boundary ymax/Flux=2"};
        for (const std::string face : {"xmin", "xmax"})
          entries =
            entries +
            Entries{
              fmt::format("Boundary {}/Transfer coefficient={}", face, h),
              fmt::format("Boundary {}/Ambient=300 + 100*x + y^2 - x^2", face)};
        const Results results = solve(entries);
        expect_covers(find(results.inflows, "xmin"), -100, 1e-3);
        expect_covers(find(results.inflows, "xmax"), 98, 1e-3);
      }
  }

  TEST_P(RoundOff, LeavesItInTimeAndWithADiffusionInU)
  {
    const Entries wall =
      unit_box(2, 4, 3) + Entries{"Boundary xmin/Transfer coefficient=1e20",
                                  "Boundary xmin/Ambient=301",
                                  "Boundary xmax/Value=300"};
    expect_covers(
      solve(wall + Entries{"Equation/Diffusion=u - 299"}).inflows[0].quantity,
      1.5, 1e-4);
    expect_covers(solve(wall + Entries{"Time/End=4", "Time/Step=0.05",
                                       "Time/Initial value=300 + (1 - x)^2"})
                    .inflows[0]
                    .quantity,
                  1, 1e-3);
  }

  TEST_P(RoundOff, LeavesTheStepsAfterSuchAFaceIsSwitchedOn)
  {
    // A half space has the profile erfc(x / 2 sqrt(t)).
    const Results results = solve(
      {"Mesh/X=0, 1", "Mesh/Y=0, 0.25", "Mesh/Cells=4, 1", "Mesh/Refinements=4",
       "Boundary xmin/Transfer coefficient=1e16", "Boundary xmin/Ambient=400",
       "Time/End=0.01", "Time/Initial value=300", "Probe P/Position=0.1, 0.1"});
    expect_covers(results.probes[0].quantity, 300 + 100 * std::erfc(0.5), 0.05);
    expect_covers(results.inflows[0].quantity, 25 / std::sqrt(0.01 * M_PI),
                  0.5);
  }

  TEST_P(RoundOff, ThatUpsetsTheBalanceDrawsAWarning)
  {
    const Results results = solve(
      unit_box(2, 4, 3) +
      Entries{"Equation/Diffusion=x < 0.5 ? 1e12 : 1",
              "Equation/Source=sin(20*x*y)*(x > 0.5)", "Boundary xmin/Value=20",
              "Boundary xmax/Value=20", "Solver/Tolerance=1e-8"});
    EXPECT_GT(results.imbalance, 0.01);
    EXPECT_THAT(results.warnings, warns_of("The flows balance only to"));
  }

  TEST_P(RoundOff, ThatMakesTheMatrixSingularIsNamed)
  {
    EXPECT_THAT(refusal([] {
                  solve({"Mesh/X=0, 1", "Mesh/Y=0, 1e-9", "Equation/Source=1",
                         "Equation/Reaction=x", "Boundary xmin/Value=0"});
                }),
                testing::AllOf(testing::HasSubstr("Diffusion"),
                               testing::HasSubstr("round-off")));
  }

  TEST_P(RoundOff, NumbersWhoseSquaresOverflowOrVanishAreRefusedByName)
  {
    for (const std::string entry :
         {"Equation/Source=1e160*x", "Equation/Source=1e160*sin(x*y)",
          "Equation/Diffusion=1e200", "Equation/Diffusion=1e-160*(1 + x)",
          "Equation/Reaction=1e151", "Boundary xmin/Value=1e151",
          "Boundary xmax/Flux=1e151",
          "Boundary xmax/Transfer coefficient=1e300",
          "Point source s/Strength=1e151"})
      EXPECT_THAT(refusal([&] {
                    solve(unit_box(2, 2, 1) +
                          Entries{"Boundary xmin/Value=0",
                                  "Point source s/Position=0.5, 0.5",
                                  "Point source s/Strength=1", entry});
                  }),
                  testing::HasSubstr(entry.substr(0, entry.find('='))));
  }

  TEST_P(RoundOff, ASolutionThatOverflowsHasNotConverged)
  {
    const Entries growth = {"Equation/Source=u", "Time/End=1000", "Time/Step=1",
                            "Time/Initial value=1"};
    const Entries huge = {"Equation/Source=1e149", "Equation/Diffusion=1e-149",
                          "Boundary xmin/Value=0"};
    for (const Entries &entries : {growth, huge})
      {
        const Results results = solve(unit_box(2, 1, 2) + entries +
                                      Entries{"Probe P/Position=0.5, 0.5"});
        EXPECT_FALSE(results.converged);
        EXPECT_FALSE(results.probes[0].quantity.uncertainty);
        EXPECT_THAT(results.warnings, warns_of("overflows"));
      }
  }
} // namespace excmg::test
