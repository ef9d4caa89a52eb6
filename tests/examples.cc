// The examples whose answers are published, or follow from a series or a bound.

#include "support.h"

namespace excmg::test
{
  TEST(Examples, TheHeatedPlateMatchesNafemsT4)
  {
    EXPECT_NEAR(solve_example("heated-plate.prm").probes[0].quantity.best,
                18.25, 0.005);
  }

  TEST(Examples, TheRoofMatchesIso10211)
  {
    const Results results = solve_example("models/iso-10211-case-2.prm");
    for (const auto &[name, temperature] :
         std::map<std::string, double>{{"A", 7.1},
                                       {"B", 0.8},
                                       {"C", 7.9},
                                       {"D", 6.3},
                                       {"G", 16.3},
                                       {"H", 16.8},
                                       {"I", 18.3}})
      EXPECT_NEAR(find(results.probes, name).best, temperature, 0.1) << name;
    EXPECT_NEAR(find(results.inflows, "room").best, 9.5, 0.1);
  }

  TEST(Examples, TheBalconyMatchesIso10211)
  {
    const Results results = solve_example("models/iso-10211-case-3.prm");
    EXPECT_NEAR(find(results.inflows, "lower room").best / 46.09, 1, 0.01);
    EXPECT_NEAR(find(results.inflows, "upper room").best / 13.89, 1, 0.01);
    EXPECT_NEAR(find(results.probes, "lower corner").best, 11.32, 0.1);
    EXPECT_NEAR(find(results.probes, "upper corner").best, 11.11, 0.1);
  }

  TEST(Examples, TheIronBarMatchesIso10211)
  {
    const Results results = solve_example("models/iso-10211-case-4.prm");
    EXPECT_NEAR(find(results.inflows, "warm").best / 0.540, 1, 0.01);
    EXPECT_NEAR(results.probes[0].quantity.best, 0.805, 0.005);
  }

  TEST(Examples, TheSoundingMatchesTheSeriesOfImages)
  {
    const double reflection = (20. - 200) / (20 + 200);
    for (const auto &[name, probe] :
         solve_example("models/dc-sounding.prm").probes)
      {
        const double r   = std::stod(name);
        double       sum = 1 / r;
        for (int n = 1; n < 300; ++n)
          sum += 2 * std::pow(reflection, n) / std::hypot(r, 2 * n * 4);
        EXPECT_NEAR(probe.best / (200 / (2 * M_PI) * sum), 1, 0.002) << name;
      }
  }

  TEST(Examples, TheReservoirAndTheImageLieWithinWienersBounds)
  {
    const Entries coarse = {"Mesh/Refinements=0"};
    const double  permeability =
      solve_example("models/effective-permeability.prm", coarse)
        .inflows[0]
        .quantity.value;
    EXPECT_GT(permeability, 0.5);
    EXPECT_LT(permeability, 0.25 * 800 + 0.75 * 8);

    const Results image = solve_example("models/porous-image.prm", coarse);
    EXPECT_GT(image.inflows[0].quantity.value, 0);
    EXPECT_LT(image.inflows[0].quantity.value,
              image.volume / std::pow(32e-6, 3));
  }

  TEST(Examples, TheBracketLosesWhatItDraws)
  {
    const Results results =
      solve_example("models/bracket.prm", {"Mesh/Refinements=1"});
    EXPECT_NEAR(find(results.inflows, "base").value /
                  find(results.inflows, "air").value,
                -1, 1e-8);
    EXPECT_GT(results.minimum, 20);
  }

  TEST(Examples, TheLineOfChenShiAndHuIsOfSecondOrder)
  {
    const Results results = solve_example("papers/chen-shi-hu-line.prm");
    EXPECT_NEAR(results.levels[1].error->max / results.levels[2].error->max, 4,
                0.01);
  }
} // namespace excmg::test
