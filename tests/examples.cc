// The examples, against published answers, series and a plain solver.

#include "plain_solver.h"
#include "support.h"

namespace excmg::test
{
  TEST(Examples, TheHeatedPlateMatchesNafemsT4)
  {
    EXPECT_NEAR(solve_example("heated-plate.prm").probes[0].quantity.best,
                18.25, 0.005);
  }

  TEST(Examples, TheWallMatchesNafemsT3)
  {
    const Quantity probe =
      solve_example("time/nafems-t3.prm").probes[0].quantity;
    EXPECT_NEAR(probe.best, 36.60, 0.005 + *probe.uncertainty);
    EXPECT_LT(*probe.uncertainty, 0.05);
  }

  TEST(Examples, ThePumpingTestMatchesTheis)
  {
    const Results results = solve_example("time/pumping-test.prm");
    for (const auto &[name, r] : {std::pair{"30 m", 30.}, {"100 m", 100.}})
      {
        const double after_a_day = r * r * 1.4e-3 / (4 * 2e-3 * 86400);
        const double theis =
          0.02 / (4 * M_PI * 2e-3) *
          (std::expint(-after_a_day) - std::expint(-after_a_day / 2));
        const Quantity probe = find(results.probes, name);
        EXPECT_NEAR(probe.best, theis, *probe.uncertainty);
        EXPECT_LT(*probe.uncertainty, 0.002);
      }
  }

  TEST(Examples, ThePumpedAquiferMatchesTheisWithAnImageWell)
  {
    // The rate rises evenly over the first day, so each moment of that starts a
    // well of its own.
    const auto head = [](const double x, const double r) {
      constexpr int n_moments = 1000;
      double        sum       = 0;
      for (int n = 0; n < n_moments; ++n)
        {
          const double spread = 4 * 250 / 2e-3 * (10 - (n + 0.5) / n_moments);
          sum += std::expint(-r * r / spread) -
                 std::expint(-(200 + x) * (200 + x) / spread);
        }
      return 20 + x / 200 + 1200 / (4 * M_PI * 250) * sum / n_moments;
    };
    const Results results = solve_example("time/pumped-aquifer.prm");
    expect_covers(results.wells[0].quantity, head(200, 0.15), 0.01);
    expect_covers(results.probes[0].quantity, head(100, 100), 0.01);
  }

  TEST(Examples, TheCornerHasTheTransmittanceOfItsConformalMap)
  {
    expect_covers(solve_example("models/corner.prm").derived[0].quantity,
                  0.8 * (1 - 2 * std::log(2) / M_PI), 2e-3);
  }

  TEST(Examples, TheChipsHeatAllLeavesThroughTheFins)
  {
    const Results results =
      solve_example("models/chip-on-heat-sink.prm", {"Mesh/Refinements=2"});
    expect_covers(find(results.inflows, "paste"), 20, 1e-3);
    expect_covers(find(results.measures, "fins"), 25 + 20 / (60 * 8.096e-3),
                  1e-2);
  }

  TEST(Examples, TheQuenchedBlockMatchesTheSeriesOfThreeSlabs)
  {
    double core   = 800;
    double corner = 800;
    for (const double half : {0.05, 0.03, 0.02})
      {
        double middle = 0;
        double face   = 0;
        for (int n = 0; n < 20; ++n)
          {
            // The roots of z tan z = Biot's number.
            double z = 1;
            for (int step = 0; step < 200; ++step)
              z = n * M_PI + std::atan(2000 * half / 30 / z);
            const double term =
              4 * std::sin(z) / (2 * z + std::sin(2 * z)) *
              std::exp(-z * z * 30 / (7850 * 650) * 30 / (half * half));
            middle += term;
            face += term * std::cos(z);
          }
        core *= middle;
        corner *= face;
      }
    const Results results =
      solve_example("time/quench.prm", {"Mesh/Refinements=3"});
    for (const auto &[name, exact] :
         {std::pair{"core", core}, {"corner", corner}})
      {
        const Quantity probe = find(results.probes, name);
        EXPECT_NEAR(probe.best, 50 + exact, *probe.uncertainty);
        EXPECT_LT(*probe.uncertainty, 0.5);
      }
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

  TEST(Examples, TheReservoirHasThePermeabilityOfAPlainSolve)
  {
    const std::string name   = "models/effective-permeability.prm";
    const Entries     coarse = {"Mesh/Refinements=0"};
    const Domain      domain = example(name, coarse).domain;
    const auto        k = [&](const std::int64_t cell, const unsigned int d) {
      return domain.data[d < 2 ? 0 : 1].values[cell];
    };
    EXPECT_NEAR(
      solve_example(name, coarse).effective.value().diffusion.at("yy").value /
        effective_diffusion({24, 40, 6}, {10, 10, 2}, 1, k),
      1, 1e-4);
  }

  TEST(Examples, TheImageHasTheDiffusivityOfAPlainSolve)
  {
    const std::string name   = "models/porous-image.prm";
    const Entries     coarse = {"Mesh/Refinements=0"};
    const Domain      domain = example(name, coarse).domain;
    const auto        k      = [&](const std::int64_t cell, unsigned int) {
      return domain.data[0].values[cell] > 127 ? 0. : 1.;
    };
    EXPECT_NEAR(
      solve_example(name, coarse).effective.value().diffusion.at("xx").value /
        effective_diffusion({64, 64, 64}, {1, 1, 1}, 0, k),
      1, 1e-4);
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
