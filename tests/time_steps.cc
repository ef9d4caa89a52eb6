// The choice of time steps, their solvers and their error bars.

#include <excmg/method/linear/schedule.h>

#include <cmath>
#include <random>

#include "time_cases.h"

namespace excmg::test
{
  using testing::ElementsAre;
  using testing::HasSubstr;

  TEST(TimeSteps, ThePapersCascadesAreStableWithLongStepsAndRoughData)
  {
    for (const std::string iteration : {"CG", "Jacobi"})
      for (const double step : {0.01, 1., 100.})
        {
          const Results results = solve_example(
            "papers/parabolic.prm",
            {"Mesh/Refinements=3", "Equation/Source=0",
             "Equation/Exact solution=0",
             "Time/Initial value=if(sin(8*pi*x)*sin(4*pi*y) > 0, 1, -1)",
             "Solver/Iteration=" + iteration, entry("Time/Step", step),
             entry("Time/End", 20 * step)});
          // No mode decays more slowly than the first.
          EXPECT_LT(results.levels.back().error->rms,
                    std::max(std::pow(1 + 2 * M_PI * M_PI * step, -20), 1e-8));
          EXPECT_LE(results.maximum, 1);
        }
  }

  TEST(TimeSteps, TheParabolicScheduleIsDuAndMings)
  {
    // floor((m - 1/2) 2^(2 (l - j) / (gamma + 1)) + 1/2), and constant up to
    // j0.
    SolverSettings settings;
    settings.steps     = {3};
    settings.schedule  = Schedule::parabolic;
    settings.iteration = Iteration::cg;
    EXPECT_EQ(scheduled_iterations(settings, 5, 5, 1, ParabolicStep{100, 9}),
              3);
    EXPECT_EQ(scheduled_iterations(settings, 2, 5, 1, ParabolicStep{100, 9}),
              20);
    EXPECT_EQ(
      scheduled_iterations(settings, 2, 5, 1, ParabolicStep{1. / 100, 9}), 10);
    EXPECT_EQ(scheduled_iterations(settings, 5, 5, 1, ParabolicStep{100, 1}),
              40);
    settings.iteration = Iteration::jacobi;
    EXPECT_EQ(scheduled_iterations(settings, 2, 5, 1, ParabolicStep{100, 9}),
              40);
  }

  TEST(TimeSteps, ATargetLeavesEachLevelTheCountOfItsSchedule)
  {
    // Both schedules double the count for each level below the cap, which is 4.
    // The target is met on level 2.
    for (const auto &[schedule, count] :
         {std::pair{"geometric", 3 * 4}, {"parabolic", 10}})
      {
        const Results results = solve(
          unit_box(2, 8, 4) + decaying_sine +
          Entries{"Time/Step=0.01", "Equation/Source=exp(3*x*y)",
                  "Solver/Iteration=CG", "Solver/Steps=3", "Solver/Growth=2",
                  std::string("Solver/Schedule=") + schedule,
                  "Solver/Target error=1"});
        ASSERT_EQ(results.levels.size(), 3);
        EXPECT_EQ(results.levels[2].iterations, count) << schedule;
      }
  }

  TEST(TimeSteps, LandOnTheOutputTimesAndTheEnd)
  {
    const auto steps = [](const Entries &entries) {
      return problem_of(lump + entries).time->fixed_steps();
    };
    EXPECT_THAT(steps({"Time/Step=4", "Time/Output times=0, 1, 10"}),
                ElementsAre(1, 5, 9, 10));
    EXPECT_THAT(steps({"Time/Step=1 + t"}), ElementsAre(1, 3, 7, 10));
    EXPECT_EQ(steps({"Time/Step=0.1", "Time/End=70000.7"}).size(), 700007);
  }

  TEST(TimeSteps, AutomaticOnesMeetTheTolerance)
  {
    // The solution is uniform, and ranges from 0 to 2.
    for (const auto &[scheme, tolerance] : {std::pair{"Crank-Nicolson", 1e-3},
                                            {"Crank-Nicolson", 1e-5},
                                            {"backward Euler", 1e-2}})
      {
        const Results results =
          solve(lump + Entries{"Equation/Source=sin(t)",
                               entry("Time/Tolerance", tolerance),
                               std::string("Time/Scheme=") + scheme});
        EXPECT_NEAR(results.probes[0].quantity.value, 1 - std::cos(10),
                    2 * tolerance);
        expect_covers(results.probes[0].quantity, 1 - std::cos(10),
                      5 * tolerance);
        EXPECT_EQ(results.time, 10);
      }
  }

  TEST(TimeSteps, AutomaticOnesFindANarrowPulse)
  {
    for (const std::string pulse :
         {"1e5*(t > 7.3 && t < 7.3 + 1e-5)", "5e5*(abs(t - 2.2) < 1e-6)",
          "exp(-((t - 4.1)/1e-5)^2)/sqrt(pi)/1e-5",
          "exp(-((t - 3 - x/100)/0.01)^2)/sqrt(pi)/0.01",
          "1e3*max(0, 1 - 1e3*abs(t - 9))"})
      EXPECT_NEAR(solve(lump + Entries{"Equation/Source=" + pulse})
                    .probes[0]
                    .quantity.value,
                  1, 1e-3)
        << pulse;
  }

  TEST(TimeSteps, FixedOnesThatStrideOverAPulseDrawAWarning)
  {
    EXPECT_THAT(solve(lump + Entries{"Equation/Source=exp(-((t - 4.1)/1e-3)^2)",
                                     "Time/Step=1"})
                  .warnings,
                ElementsAre(HasSubstr("Equation/Source has a pulse")));
  }

  TEST(TimeSteps, OnesThatAreTooShortForTheMeshDrawAWarning)
  {
    const Results results =
      solve(quench + Entries{"Time/Step=1e-7", "Time/End=1e-6"});
    EXPECT_GT(results.maximum, 1.1);
    EXPECT_THAT(results.warnings,
                testing::Contains(HasSubstr("physical range")));

    // A source may take u anywhere, and automatic steps open with a long one.
    for (const Entries &entries :
         {lump +
            Entries{"Equation/Source=1", "Time/Step=1e-5", "Time/End=1e-3"},
          quench})
      EXPECT_THAT(solve(entries).warnings, ElementsAre());
  }

  TEST(TimeSteps, AutomaticOnesFollowFastGrowth)
  {
    const Results results =
      solve(lump + Entries{"Mesh/Refinements=0", "Equation/Reaction=-30",
                           "Time/Initial value=1", "Time/End=1",
                           "Time/Tolerance=1e-2"});
    EXPECT_NEAR(results.probes[0].quantity.value / std::exp(30), 1, 1e-2);
  }

  TEST(TimeSteps, TheDefaultSolverKeepsTheErrorsOfExactSolves)
  {
    // The second source starts late, and only the finest level samples it.
    const Entries speck = {
      "Equation/Exact solution=0", "Time/Initial value=0", "Mesh/Cells=4, 1",
      "Equation/Source=(t > 0.05)*(abs(x - 0.5 - 0.2113/128) < 1e-4)"};
    for (const Entries &entries :
         {Entries{"Mesh/Cells=4, 2", "Time/Step=1/1000"},
          speck + Entries{"Time/Step=1/100"}})
      {
        const auto last = [&](const std::string &tolerance) {
          return solve(unit_box(2, 4, 5) + decaying_sine + entries +
                       Entries{"Solver/Tolerance=" + tolerance})
            .levels.back();
        };
        const LevelResult exact = last("1e-11");
        const LevelResult level = last("automatic");
        EXPECT_NEAR(level.error->rms / exact.error->rms, 1, 1e-2);
        EXPECT_NEAR(level.extrapolated_error->rms /
                      exact.extrapolated_error->rms,
                    1, 0.2);
      }
  }

  TEST(TimeSteps, ABlowUpEndsTheRunShortOfIt)
  {
    const Results results = solve(
      unit_box(2, 1, 0) + Entries{"Equation/Source=u^2", "Time/Initial value=1",
                                  "Time/End=2", "Time/Tolerance=1e-2"});
    EXPECT_FALSE(results.converged);
    EXPECT_NEAR(*results.time, 1, 0.05);
  }

  TEST(TimeSteps, BarsHoldTheErrorOfTheSteps)
  {
    std::mt19937                           random(5);
    std::uniform_real_distribution<double> uniform(0, 1);
    for (int n = 0; n < 24; ++n)
      {
        // A wave that runs into the slab, and has started long ago.
        const double      k = 1 + 3 * uniform(random);
        const double      x = uniform(random);
        const std::string wave =
          fmt::format("exp(-{0}*x)*sin(2*{0}^2*t - {0}*x)", k);
        const std::string step =
          n % 3 == 2 ?
            "automatic" :
            fmt::format("{}", (0.05 + 0.2 * uniform(random)) / (k * k));
        const Results results =
          solve({"Mesh/X=0, 1", "Mesh/Y=0, 1", "Mesh/Cells=4, 1",
                 "Mesh/Refinements=4", "Boundary xmin/Value=" + wave,
                 "Boundary xmax/Value=" + wave, "Time/Initial value=" + wave,
                 "Time/End=0.5", "Time/Step=" + step,
                 n % 3 == 0 ? "Time/Scheme=backward Euler" :
                              "Time/Scheme=Crank-Nicolson",
                 fmt::format("Probe P/Position={}, 0.5", x)});
        SCOPED_TRACE(fmt::format("{}, step {}", wave, step));
        expect_covers(results.probes[0].quantity,
                      std::exp(-k * x) * std::sin(k * k - k * x), 0.2);
        expect_covers(results.inflows[0].quantity,
                      k * (std::sin(k * k) + std::cos(k * k)), 0.5 * k);
      }
  }

  TEST(TimeSteps, TheEstimatedErrorIncludesThem)
  {
    for (const std::string scheme :
         {"Time/Scheme=backward Euler", "Time/Scheme=Crank-Nicolson"})
      {
        const LevelResult level = solve(unit_box(2, 4, 4) + decaying_sine +
                                        Entries{"Time/Step=0.01", scheme})
                                    .levels.back();
        EXPECT_NEAR(*level.estimated_error_rms / level.error->rms, 1, 0.1);
      }
  }

  TEST(TimeSteps, ATargetRefinesUntilItIsMetOrTheStepsForbidIt)
  {
    const Entries entries = unit_box(2, 2, 6) + decaying_sine +
                            Entries{"Solver/Target relative error=1e-2"};
    const Results results = solve(entries);
    EXPECT_TRUE(results.converged);
    EXPECT_LT(results.levels.size(), 7);
    expect_covers(results.probes[0].quantity, std::exp(-0.2 * M_PI * M_PI),
                  1.4e-3);
    EXPECT_THAT(solve(entries + Entries{"Time/Step=0.05"}).warnings,
                testing::Contains(HasSubstr("time steps alone")));
  }

  TEST(TimeSteps, MistakesAreRefusedByName)
  {
    for (const auto &[mistake, words] :
         std::vector<std::pair<std::string, std::string>>{
           {"Time/Step=1 - t", "Time/Step"},
           {"Time/Step=1e-9", "limit"},
           {"Time/End=-1", "Time/End"},
           {"Time/Output times=11", "outside the run"},
           {"Time/Output times=2, 1", "must increase"},
           {"Equation/Capacity=-1", "Equation/Capacity"},
           {"Equation/Source=sqrt(3.5 - t)", "at t = 4"},
           {"Equation/Diffusion=5 - t", "Equation/Diffusion"},
           {"Time/Initial value=u", "Time/Initial value"},
           {"Equation/Source=floor(1e7*t)", "limit"}})
      EXPECT_THAT(refusal([&, &mistake = mistake] {
                    solve(lump + Entries{"Time/Step=1", mistake});
                  }),
                  HasSubstr(words))
        << mistake;
    EXPECT_THAT(
      problem_of(lump + Entries{"Time/End=", "Equation/Capacity=2"}).warnings,
      ElementsAre(HasSubstr("without Time/End")));
  }
} // namespace excmg::test
