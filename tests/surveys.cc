#include <excmg/input/formats/survey/survey_formats.h>
#include <excmg/output/survey/survey_files.h>

#include <cmath>
#include <random>
#include <sstream>

#include "support.h"

namespace excmg::test
{
  namespace
  {
    using testing::HasSubstr;
    using testing::IsEmpty;

    Entries survey(const std::string &text)
    {
      return {"Survey/File=" + write_file("survey.dat", text).string()};
    }

    const std::string line = "4\n# x z\n0 0\n2 0\n4 0\n6 0\n";
    const std::string arrays =
      line + "4\n# a b m n\n1 4 2 3\n2 3 1 4\n2 1 3 4\n1 0 3 4\n";
    const Entries box = {"Mesh/X=-2, 8", "Mesh/Y=-2, 2", "Mesh/Z=-4, 0",
                         "Mesh/Cell size=2"};

    using Potential = std::function<double(const Point &, const Point &)>;

    /// At the surface of a layer of unit resistivity over a half-space, by its
    /// images.
    Potential two_layers(const double depth, const double below)
    {
      return [=](const Point &a, const Point &m) {
        const double r   = std::hypot(a[0] - m[0], a[1] - m[1]);
        const double k   = (below - 1) / (below + 1);
        double       sum = 1 / r;
        for (int n = 1; n < 5000; ++n)
          sum += 2 * std::pow(k, n) / std::hypot(r, 2 * n * depth);
        return sum / (2 * M_PI);
      };
    }

    /// The same across a vertical contact, with the unit resistivity on its
    /// left.
    Potential two_sides(const double contact, const double right)
    {
      return [=](const Point &a, const Point &m) {
        const bool   is_left = a[0] < contact;
        const double k       = (is_left ? 1 : -1) * (right - 1) / (right + 1);
        const double r       = std::hypot(a[0] - m[0], a[1] - m[1]);
        return (is_left ? 1 : right) / (2 * M_PI) *
               (is_left == (m[0] < contact) ?
                  1 / r +
                    k / std::hypot(2 * contact - a[0] - m[0], a[1] - m[1]) :
                  (1 + k) / r);
      };
    }

    double resistance(const SurveyResults &results,
                      const std::size_t    r,
                      const Potential     &potential)
    {
      double sum = 0;
      Quadrupole{results.electrodes[r]}.for_each_pair(
        [&](const std::size_t a, const std::size_t m, const double sign) {
          sum += sign * potential(results.positions[a], results.positions[m]);
        });
      return sum;
    }

    void expect_readings(const Results   &results,
                         const Potential &potential,
                         const double     widest)
    {
      const SurveyResults &found = results.survey.value();
      for (std::size_t r = 0; r < found.resistance.size(); ++r)
        {
          const double exact = resistance(found, r, potential);
          expect_covers(found.resistance[r], exact, widest * std::abs(exact));
        }
    }

    SurveyFile read(const std::string &text)
    {
      Warnings warnings;
      return read_survey_file(text, "file", warnings);
    }
  } // namespace

  EXCMG_ON_EACH_ENGINE(Surveys);

  TEST_P(Surveys, AreReciprocalAndFollowOhmsLawInAnInsulatedBar)
  {
    // Two ends of a thin bar are its current electrodes. Far from them, the
    // current is even.
    const Results results = solve(
      survey("5\n# x y z\n0 0 0\n4 0.3 0\n6 1 -1\n10 1 0\n99 0 0\n2\n# a b m "
             "n\n1 4 2 3\n2 3 1 4\n") +
      Entries{"Mesh/X=0, 10", "Mesh/Y=0, 1", "Mesh/Z=-1, 0",
              "Mesh/Cells=10, 1, 1", "Equation/Diffusion=0.1",
              "Boundary all/Flux=0", "Survey/Chargeability=0.25"});
    const SurveyResults &found = results.survey.value();
    EXPECT_NEAR(found.resistance[0].best, 20, 1e-3);
    EXPECT_NEAR(found.resistance[0].value, found.resistance[1].value, 1e-12);
    expect_covers(found.apparent_chargeability[0], 0.25, 1e-3);
  }

  TEST_P(Surveys, HaveTheSensitivitiesOfFiniteDifferences)
  {
    // The second cell lies at a corner, and counts with the ground behind it.
    // With the void, there is a pinch.
    for (const Entries &ground :
         {Entries{"Equation/Diffusion=c * if(z > -2, 1, 3)",
                  "Material air/Void=true",
                  "Material air/Region=x > 6 && (y > 0) == (z > -2)",
                  "Boundary xmax/Value=0"},
          Entries{"Equation/Diffusion=c * exp(z / 4); c; 2 * c"}})
      {
        const auto run = [&](const std::string &region, const double change) {
          std::string diffusion = ground[0];
          for (std::size_t at = diffusion.find('=');
               (at = diffusion.find('c', at)) != std::string::npos;
               at += 4 + region.size())
            diffusion.replace(at, 1, fmt::format("if({}, f, 1)", region));
          return solve(
                   survey(arrays) + box + ground +
                   Entries{diffusion,
                           fmt::format("Constants=f = {}", std::exp(change)),
                           "Mesh/Refinements=1", "Solver/Tolerance=1e-12",
                           "Survey/Sensitivities=true"})
            .survey.value();
        };
        const SurveyResults base = run("x > 0", 0);
        ASSERT_EQ(base.sensitivities.size(), 4U * 5 * 2 * 2);
        for (const auto &[region, cell] :
             {std::pair{"x > 2 && x < 4 && y < 0 && z > -2", 12},
              {"x < 0 && y > 0 && z < -2", 5}})
          {
            constexpr double    step = 1e-3;
            const SurveyResults up   = run(region, step);
            const SurveyResults down = run(region, -step);
            for (std::size_t r = 0; r < 4; ++r)
              EXPECT_NEAR(
                base.sensitivities[r + 4 * static_cast<std::size_t>(cell)],
                (up.resistance[r].value - down.resistance[r].value) /
                  (2 * step),
                1e-6 * std::abs(base.resistance[r].value));
          }
      }
  }

  TEST(SurveyBars, HoldOverRandomLayersAndContacts)
  {
    std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp)
    const auto   between = [&](const double low, const double high) {
      return low + (high - low) * static_cast<double>(random() % 1000) / 1000;
    };
    const char *asked = std::getenv("EXCMG_SURVEYS");
    for (int n = 0; n < (asked != nullptr ? std::stoi(asked) : 4); ++n)
      {
        std::string text = "5\n# x y\n";
        for (int e = 0; e < 5; ++e)
          text += fmt::format("{} {}\n", 2 * e + between(-0.4, 0.4),
                              n % 4 < 2 ? 0 : between(-0.6, 0.6));
        text += "5\n# a b m n\n1 4 2 3\n2 1 4 5\n1 5 3 4\n1 0 3 4\n2 0 5 0\n";
        const double      other = std::pow(10, between(-1.5, 1.5));
        const double      place = between(0.7, 7);
        const std::string diffusion =
          fmt::format("Equation/Diffusion=if({} < {}, 1, 1/{})",
                      n % 2 == 0 ? "-z" : "x", place, other);
        SCOPED_TRACE(text + diffusion);
        const Results results =
          solve(survey(text) + Entries{diffusion, "Mesh/Refinements=4",
                                       "Solver/Target relative error=0.05"});
        expect_readings(
          results,
          n % 2 == 0 ? two_layers(place, other) : two_sides(place, other), 0.1);
      }
  }

  TEST(SurveyGround, GoesOnBehindTheFacesOfASmallBox)
  {
    const Results results =
      solve(survey(arrays) + box +
            Entries{"Equation/Diffusion=if(z > -2 || z < -4, 1, 0.1)"});
    expect_readings(results, two_layers(2, 10), 0.02);
    EXPECT_THAT(results.warnings, IsEmpty());
  }

  TEST(SurveyGround, IsHalvedUnderALineThatItDoesNotChangeAcross)
  {
    const Entries layers =
      survey(arrays) + box +
      Entries{"Material a/Region=z > -2", "Material a/Diffusion=3",
              "Mesh/Refinements=1", "Solver/Tolerance=1e-12"};
    const Results half  = solve(layers);
    const Results whole = solve(layers + Entries{"Survey/Sensitivities=true"});
    EXPECT_LT(half.levels[1].unknowns, 0.6 * whole.levels[1].unknowns);
    for (std::size_t r = 0; r < 4; ++r)
      EXPECT_NEAR(half.survey.value().resistance[r].value,
                  whole.survey.value().resistance[r].value, 1e-10);
    for (const char *across :
         {"Material a/Region=y > 0", "Material a/Diffusion=3 + y",
          "Survey/Chargeability=y / 9"})
      EXPECT_EQ(solve(layers + Entries{across}).levels[1].unknowns,
                whole.levels[1].unknowns)
        << across;
  }

  TEST(SurveyGround, TakesElectrodesDownToItInMapCoordinates)
  {
    const Results results =
      solve(survey("500000 6000000 90  500006 6000000 50  1\n500002 6000000 "
                   "50.5  500004 6000000 52  0.1\n") +
            Entries{"Mesh/X=499998, 500008", "Mesh/Y=5999998, 6000002",
                    "Mesh/Z=46, 52", "Mesh/Cell size=2",
                    "Material air/Region=z > 50", "Material air/Void=true"});
    expect_readings(results, two_layers(1, 1), 0.02);
    EXPECT_NEAR(results.survey.value().misfit_rms.value(), 1 - 10 / (4 * M_PI),
                2e-3);
  }

  TEST(SurveyGround, IsSolvedOnlyForTheSideWithFarFewerElectrodes)
  {
    std::string text = "0 0 0 0 6\n";
    for (int n = 1; n <= 6; ++n)
      text += fmt::format("{} 0 {} 0\n", 2 * n, 2 * n + 2);
    expect_readings(solve(survey(text)), two_layers(1, 1), 0.03);
  }

  TEST(SurveyFiles, GiveTheFirstKindOfDataThatTheyHave)
  {
    for (const auto &[columns, expected] : std::map<std::string, double>{
           {"R u i\n1 4 2 3 -2 5 5", -2},
           {"r U/mV I(mA) rhoa\n1 4 2 3 0 30 10 7", 3},
           {"k rho_a ip\n1 4 2 3 4 20 n/a", 5}})
      EXPECT_DOUBLE_EQ(
        read(fmt::format("{}1\n# taken in May\n#C1 c2 p1 P2 {}", line, columns))
          .readings[0]
          .resistance.value(),
        expected);
    EXPECT_EQ(read(line + "1\n# a b m n rhoa\n1 4 2 3 7")
                .readings[0]
                .apparent_resistivity,
              7);
    EXPECT_FALSE(
      read("IPTYPE = 1\n0 0 9 0 1\n3 0 6 0 0.02 0.001").readings[0].resistance);

    const SurveyFile file = read("2 # sensors\r\n#Z/mm\tx\r\n-500 1\r\n0 "
                                 "2\r\n1\r\n#m n a b valid\r\n2 0 1 0 0\r\n0");
    EXPECT_EQ(file.electrodes[0].position, (Point{1, 0, -0.5}));
    EXPECT_EQ(file.readings[0].electrodes,
              (std::array<std::size_t, 4>{1, 0, 2, 0}));
    EXPECT_FALSE(file.readings[0].is_valid);
  }

  TEST(SurveyFiles, ReadBackWithNoMisfit)
  {
    for (const std::string &text :
         {arrays,
          std::string("3\n# x y\n0 0\n2 0\n0 2\n1\n# a b m n\n1 0 2 0\n"),
          std::string("0 0 0 0 2\n2 0 4 0\n6 0 6 0\n2 0 4 0 1\n0 0 6 0\n"),
          std::string("0 0 -2 6 0 0 1\n2 0 0 4 0 0\n")})
      {
        const Entries entries = survey(text) + Entries{"Mesh/Refinements=1"};
        std::ostringstream predicted;
        write_predicted(*problem_of(entries).survey,
                        solve(entries).survey.value(), predicted);
        EXPECT_EQ(read(predicted.str()).format, read(text).format);
        EXPECT_LT(solve(survey(predicted.str()) + Entries{"Mesh/Refinements=1"})
                    .survey.value()
                    .misfit_rms.value(),
                  1e-12);
      }
  }

  TEST(SurveyFiles, AreRefusedWithTheLineAndTheCause)
  {
    const std::string head = line + "1\n# a b m n r\n";
    for (const auto &[text, words] : std::map<std::string, std::string>{
           {head, ":7: it promises 1 readings"},
           {head + "1 4 2 3\n", ":9: it has 4 of the 5"},
           {head + "1 4 2 3 1,5\n", ":9: \"1,5\" is not a number"},
           {head + "1 5 2 3 1\n", ":9: there is no electrode 5"},
           {head + "1 4 2.5 3 1\n", ":9: there is no electrode 2.5"},
           {head + "1 4 0 0 1\n", ":9: M and N are the same"},
           {head + "1 4 1 3 1\n", ":9: a current electrode and a potential"},
           {head + "1 4 2 3 1\n1 4 3 2 1\n", ":10: the count"},
           {line + "1\n1 4 2 3\n", ":7: the readings have no header"},
           {"2\n0 0\n1 0\n", ":1: the electrodes have no header"},
           {"Line 7\n", ":1: it starts neither"},
           {"0 0 9 0 2\n3 0 6 0\n", ":1: it promises 2 receivers"},
           {"0 0 9 0 1\n3 0 6\n", ":2: a receiver has"},
           {"0 0 9 0 1\n3 0 6 0\n", ":1: the electrode at (9, 0) is outside"}})
      EXPECT_THAT(
        refusal([&, &text = text] { problem_of(survey(text) + box); }),
        HasSubstr("survey.dat" + words));
  }

  TEST(SurveyInput, RefusesWhatCannotStandBesideIt)
  {
    for (const auto &[entry, words] : std::map<std::string, std::string>{
           {"Time/End=1", "steady"},
           {"Equation/Source=1", "only sources"},
           {"Boundary zmin/Value=1", "only sources"},
           {"Probe p/Position=0, 0, 0", "a u of its own"},
           {"Equation/Diffusion=1 + u^2", "use u"},
           {"Mesh/Z=", "3D"},
           {"Survey/Chargeability=x / 4", "below 1"},
           {"Boundary all/Flux=0", "all insulated"}})
      EXPECT_THAT(refusal([&, &entry = entry] {
                    problem_of(survey(arrays) + box + Entries{entry});
                  }),
                  HasSubstr(words));
    EXPECT_THAT(
      refusal([] { solve(survey(arrays) + Entries{"Mesh/Refinements=12"}); }),
      HasSubstr("memory"));
    EXPECT_THAT(problem_of(survey(arrays) + box +
                           Entries{"Equation/Diffusion=if(z > -2, 1e-8, 0.01)"})
                  .warnings,
                warns_of("like air"));
    EXPECT_THAT(problem_of(survey("0 0 7 6 0 9 1\n2 0 8 4 0 8\n")).warnings,
                warns_of("terrain"));
  }
} // namespace excmg::test
