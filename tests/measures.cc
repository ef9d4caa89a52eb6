#include "support.h"

namespace excmg::test
{
  using testing::HasSubstr;

  EXCMG_ON_EACH_ENGINE(Measures);

  TEST_P(Measures, AreTakenOverMaterialsAndFaces)
  {
    // u = x + 2 y + 3 z, which every level has exactly.
    const Results results = solve(
      unit_box(3, 2, 2) +
      Entries{"Boundary all/Value=x + 2*y + 3*z", "Material a/Region=x < 0.5",
              "Solver/Tolerance=1e-13", "Measure all/Kind=mean",
              "Measure a/Kind=integral", "Measure a/Of=x*u", "Measure a/Over=a",
              "Measure top/Over=zmax, xmin", "Measure most/Kind=maximum",
              "Measure most/Over=Material a", "Measure least/Kind=minimum",
              "Measure least/Of=u - 5*x", "Measure least/Over=ymax"});
    for (const auto &[name, exact] : {std::pair{"all", 3.},
                                      {"a", 1. / 24 + 2.5 / 8},
                                      {"top", 3.5},
                                      {"most", 5.5},
                                      {"least", -2}})
      expect_covers(find(results.measures, name), exact, 1e-8);
  }

  TEST_P(Measures, FindATopThatLiesNextToOneNodeOnAllLevels)
  {
    const Results results =
      solve(unit_box(2, 2, 3) +
            Entries{"Equation/Source=4",
                    "Boundary all/Value=-(x - 0.51)^2 - (y - 0.49)^2",
                    "Measure top/Kind=maximum"});
    EXPECT_NEAR(results.measures[0].quantity.value, -2e-4, 1e-9);
    EXPECT_NEAR(results.measures[0].quantity.best, 0, 1e-8);
  }

  TEST_P(Measures, AllowForAJumpInTheirFormula)
  {
    const Results results =
      solve(unit_box(1, 2, 5) +
            Entries{"Boundary all/Value=x", "Measure hot/Kind=integral",
                    "Measure hot/Of=u > 0.497", "Measure far/Kind=integral",
                    "Measure far/Of=x > 0.497", "Measure half/Of=u*(x > 0.5)"});
    expect_covers(results.measures[0].quantity, 0.503, 0.03);
    expect_covers(results.measures[1].quantity, 0.503, 0.03);
    expect_covers(results.measures[2].quantity, 0.375, 1e-8);
  }

  TEST_P(Measures, AreThoseOfTheirMomentInTime)
  {
    const Results results = solve(
      unit_box(1, 4, 4) +
      Entries{"Boundary all/Value=0", "Time/End=0.1", "Time/Step=0.002",
              "Time/Initial value=sin(pi*x)", "Time/Output times=0.05",
              "Measure top/Kind=maximum", "Measure kept/Of=u*exp(pi^2*t)"});
    expect_covers(results.snapshots[0].measures[0].quantity,
                  std::exp(-0.05 * M_PI * M_PI), 1e-4);
    expect_covers(results.measures[1].quantity, 2 / M_PI, 1e-4);
  }

  TEST(MeasureInput, IsRefusedOrLeftWithoutABarWhereItHasNoAnswer)
  {
    const Entries square =
      unit_box(2, 2, 3) + Entries{"Material a/Region=x < 0.5",
                                  "Boundary a/Faces=xmin",
                                  "Boundary a/Value=0"};
    for (const auto &[over, message] :
         {std::pair{"roof", "roof"},
          {"a", "Write Material a"},
          {"Material a, ymin", "both materials and faces"}})
      EXPECT_THAT(refusal([&, over = over] {
                    solve(square +
                          Entries{std::string("Measure m/Over=") + over});
                  }),
                  HasSubstr(message));
    EXPECT_FALSE(solve(square + Entries{"Point source s/Position=0.5, 0.5",
                                        "Point source s/Strength=1",
                                        "Measure m/Kind=maximum"})
                   .measures[0]
                   .quantity.uncertainty);
  }
} // namespace excmg::test
