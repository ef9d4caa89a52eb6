#include <cmath>

#include "support.h"

/// Where the run solves another problem than the one stated, it allows for that
/// or says so.
namespace excmg::test
{
  namespace
  {
    const Entries across_x = {"Boundary xmin/Value=1", "Boundary xmax/Value=0"};
  } // namespace

  TEST(Cuts, OfARegionAreNamedWithTheirPlanesAndTakeTheBars)
  {
    const Entries strip =
      unit_box(2, 4, 3) + Entries{"Material strip/Region=x > 0.3 && x < 0.55",
                                  "Material strip/Source=1",
                                  "Boundary ymin/Value=0"};
    const Results cut = solve(strip);
    EXPECT_THAT(cut.warnings, warns_of("Add 0.3, 0.55 to Mesh/X"));
    EXPECT_FALSE(cut.inflows[0].quantity.uncertainty);

    const Results mended = solve(strip + Entries{"Mesh/X=0, 0.3, 0.55, 1"});
    EXPECT_THAT(mended.warnings, testing::IsEmpty());
    expect_covers(mended.inflows[0].quantity, -0.25, 1e-7);

    const Results aimed =
      solve(strip + Entries{"Mesh/Refinements=30",
                            "Solver/Target relative error=1e-3"});
    EXPECT_FALSE(aimed.converged);
    EXPECT_EQ(aimed.levels.size(), 3);
  }

  TEST(Cuts, AreFoundHoweverSmallDownToASliver)
  {
    const auto is_cut = [](const std::string &region) {
      return problem_of(unit_box(3, 4, 0) +
                        Entries{"Material m/Region=x > 0.5 || " + region})
        .domain.flaw;
    };
    EXPECT_TRUE(is_cut("(x - 0.11)^2 + (y - 0.37)^2 + (z - 0.83)^2 < 1e-8"));
    EXPECT_TRUE(is_cut("abs(x + y - 0.301) < 1e-5"));
    EXPECT_TRUE(is_cut("x < 0.25 + 1e-6"));
    EXPECT_FALSE(is_cut("x < 0.25 + 1e-7"));
    EXPECT_FALSE(is_cut("x > 0.6"));
  }

  TEST(Cuts, DoNotCountWhereALaterSectionHidesThem)
  {
    const Entries cut = unit_box(2, 4, 0) + Entries{"Material a/Region=x < 0.3",
                                                    "Boundary a/Faces=ymin",
                                                    "Boundary a/Where=x < 0.6"};
    const Entries covers = {"Material b/Region=x > 0.25",
                            "Boundary b/Faces=ymin",
                            "Boundary b/Where=x > 0.5"};
    EXPECT_THAT(problem_of(cut).warnings,
                testing::AllOf(warns_of("a/Region"), warns_of("a/Where")));
    EXPECT_FALSE(problem_of(cut + covers).domain.flaw);
  }

  TEST(Layers, ThatNoGaussPointHitsAreFoundHoweverTheyAreWritten)
  {
    for (const std::string foil :
         {"if(abs(x - 0.301) < 0.001, 1e-3, 1)",
          "if(x < 0.3, 1, if(x < 0.302, 1e-3, 1))",
          "1 - 0.999*((x > 0.3) - (x > 0.302))", "x < 0.002 ? 1e-3 : 1",
          "1 - 0.999*exp(-((x - 0.301)/0.001)^2)",
          "abs(x - 0.3 - y/7) < 1e-4 ? 1e-3 : 1"})
      {
        const Results results = solve(unit_box(2, 4, 3) + across_x +
                                      Entries{"Equation/Diffusion=" + foil});
        EXPECT_THAT(results.warnings, warns_of("Equation/Diffusion has a"))
          << foil;
        EXPECT_FALSE(results.inflows[0].quantity.uncertainty) << foil;
      }
  }

  TEST(Layers, GetABarOnceTheyAreResolved)
  {
    expect_covers(
      solve(unit_box(1, 4, 10) + across_x +
            Entries{"Equation/Diffusion=x > 0.3 && x < 0.31 ? 0.01 : 1"})
        .inflows[0]
        .quantity,
      1 / 1.99, 0.1);
  }

  EXCMG_ON_EACH_ENGINE(Jumps);

  TEST_P(Jumps, ThatNoLevelHasSeenMoveAreInTheBar)
  {
    // Up to 16 cells, the Gauss points put these at 1/2.
    const Results inside =
      solve(unit_box(2, 4, 2) + across_x +
            Entries{"Equation/Diffusion=x > 0.51 ? 9 : 1"});
    expect_covers(inside.inflows[0].quantity, 1 / (0.51 + 0.49 / 9), 0.5);
    EXPECT_THAT(inside.warnings, warns_of("Diffusion switches inside a cell"));

    const Results on_face =
      solve(unit_box(2, 4, 2) +
            Entries{"Boundary ymin/Value=0", "Boundary ymax/Flux=x > 0.51"});
    expect_covers(on_face.inflows[0].quantity, -0.49, 0.1);
  }

  TEST_P(Jumps, CountThoughTheyAreGoneAtTheEnd)
  {
    const Results results = solve(
      unit_box(2, 4, 2) +
      Entries{"Equation/Source=t > 0.2 && t < 0.21 && x > 0.51 ? 100 : 0",
              "Time/End=3", "Time/Step=0.25", "Probe P/Position=0.3, 0.3"});
    expect_covers(results.probes[0].quantity, 0.49, 0.2);
  }

  TEST_P(Jumps, AreNoneAtAKinkOrInABranchThatIsNeverTaken)
  {
    for (const std::string source :
         {"x > 0.3 ? x - 0.3 : 0", "x > 2 ? (y > 0.3) : 1", "x > 0.375"})
      EXPECT_THAT(solve(unit_box(2, 4, 3) + across_x +
                        Entries{"Equation/Source=" + source})
                    .warnings,
                  testing::IsEmpty())
        << source;
  }

  TEST_P(Jumps, InUFollowKirchhoffsTransform)
  {
    const Results results =
      solve(unit_box(2, 4, 4) + Entries{"Equation/Diffusion=u < 0 ? 2.2 : 0.6",
                                        "Boundary xmin/Value=-10",
                                        "Boundary xmax/Value=7"});
    EXPECT_TRUE(results.converged);
    expect_covers(results.inflows[1].quantity, 22 + 4.2, 2);
  }

  TEST_P(Jumps, InUHoldAThermostatAtItsSetting)
  {
    const Results results =
      solve(unit_box(2, 4, 4) + Entries{"Equation/Source=u < 1 ? 20 : 0",
                                        "Boundary all/Value=0",
                                        "Probe P/Position=0.5, 0.5"});
    expect_covers(results.probes[0].quantity, 1, 0.2);
  }

  TEST_P(Jumps, BetweenTwoFixedFacesMakeTheirInflowsInfinite)
  {
    const Entries lid =
      unit_box(2, 4, 3) +
      Entries{"Boundary sides/Faces=xmin, xmax, ymin", "Boundary sides/Value=0",
              "Boundary ymax/Value=1", "Probe P/Position=0.5, 0.5"};
    const Results results = solve(lid);
    EXPECT_EQ(results.inflows[1].quantity.no_basis, "it is infinite");
    EXPECT_THAT(results.warnings,
                warns_of("differs from that of Boundary sides"));

    // The four turns of this problem add up to u = 1.
    expect_covers(results.probes[0].quantity, 0.25, 0.01);
    expect_covers(
      solve(lid + Entries{"Boundary ymax/Value=sin(pi*x)"}).inflows[1].quantity,
      2 / std::tanh(M_PI), 0.02);
  }
} // namespace excmg::test
