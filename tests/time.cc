// Time steps, against closed forms and the schemes' own amplification factors.

#include <excmg/formula/evaluator.h>
#include <excmg/formula/parser.h>
#include <excmg/method/stopping_rule.h>

#include <cmath>
#include <random>

#include "support.h"

namespace excmg::test
{
  using testing::ElementsAre;
  using testing::HasSubstr;

  namespace
  {
    /// A sine on the unit square, which decays as one mode on every mesh.
    const Entries decaying_sine = {
      "Boundary all/Value=0", "Time/Initial value=sin(pi*x)*sin(pi*y)",
      "Probe P/Position=0.5, 0.5",
      "Equation/Exact solution=exp(-2*pi^2*t)*sin(pi*x)*sin(pi*y)",
      "Time/End=0.1"};

    /// A hot slab whose face is cold from the start.
    const Entries quench = {
      "Mesh/X=0, 1",           "Mesh/Y=0, 1/8",
      "Mesh/Cells=8, 1",       "Mesh/Refinements=4",
      "Boundary xmin/Value=0", "Time/Initial value=1",
      "Time/End=0.02",         "Probe skin/Position=1/128, 0"};

    /// An insulated body, whose mean is the integral of its source.
    const Entries lump =
      unit_box(2, 2, 2) + Entries{"Probe P/Position=0.3, 0.6", "Time/End=10"};

    void expect_covers(const Quantity &quantity,
                       const double    exact,
                       const double    widest)
    {
      ASSERT_TRUE(quantity.uncertainty) << quantity.no_basis;
      EXPECT_NEAR(quantity.best, exact, *quantity.uncertainty);
      EXPECT_LT(*quantity.uncertainty, widest);
    }

    std::string entry(const std::string &name, const double value)
    {
      return fmt::format("{}={}", name, value);
    }
  } // namespace

  EXCMG_ON_BOTH_ENGINES(Schemes);

  TEST_P(Schemes, AModeDecaysByTheAmplificationFactor)
  {
    // In 1D, the sine's eigenvalue and the factor of its L2 projection.
    const double h         = 1. / 16;
    const double mass      = (2 + std::cos(M_PI * h)) / 3;
    const double stiffness = 2 * (1 - std::cos(M_PI * h)) / (h * h);
    const double start     = std::pow(stiffness / (M_PI * M_PI) / mass, 2);
    const double z         = 0.01 * 2 * stiffness / mass;

    const Entries entries =
      unit_box(2, 4, 2) + decaying_sine + Entries{"Time/Step=0.01"};
    EXPECT_NEAR(solve(entries + Entries{"Time/Scheme=backward Euler"})
                  .probes[0]
                  .quantity.value,
                start * std::pow(1 + z, -10), 1e-6);
    EXPECT_NEAR(
      solve(entries).probes[0].quantity.value,
      start * std::pow(1 + z / 4, -4) * std::pow((2 - z) / (2 + z), 9), 1e-6);
  }

  TEST_P(Schemes, HaveTheirOrdersWhenEveryFormulaHasT)
  {
    // u = (1 + x) exp(t) lies in the finite element space.
    const Entries entries =
      unit_box(2, 2, 1) +
      Entries{"Equation/Diffusion=(2 + sin(3*t))*(1 + x)",
              "Equation/Capacity=1 + t*y",
              "Equation/Reaction=t",
              "Equation/Source=exp(t)*((1 + t*y + t)*(1 + x) - 2 - sin(3*t))",
              "Boundary xmin/Value=exp(t)",
              "Boundary xmax/Transfer coefficient=1 + t",
              "Boundary xmax/Ambient=2*exp(t)",
              "Boundary xmax/Flux=2*(2 + sin(3*t))*exp(t)",
              "Equation/Exact solution=(1 + x)*exp(t)",
              "Time/Initial value=1 + x",
              "Time/End=1"};
    for (const auto &[scheme, order] :
         {std::pair{"backward Euler", 1.}, {"Crank-Nicolson", 2.}})
      {
        const auto error = [&, scheme = scheme](const double step) {
          return solve(entries + Entries{entry("Time/Step", step),
                                         std::string("Time/Scheme=") + scheme})
            .levels.back()
            .error->rms;
        };
        EXPECT_NEAR(std::log2(error(1. / 20) / error(1. / 40)), order, 0.1)
          << scheme;
      }
  }

  TEST_P(Schemes, CrankNicolsonDoesNotRingAfterAQuench)
  {
    const Results results = solve(quench + Entries{"Time/Step=0.002"});
    const double  width   = 2 * std::sqrt(0.02);
    EXPECT_NEAR(results.probes[0].quantity.value, std::erf(1. / 128 / width),
                2e-4);
    expect_covers(results.inflows[0].quantity, -1. / 8 / std::sqrt(M_PI * 0.02),
                  0.02);
    EXPECT_GT(results.minimum, -1e-3);
    EXPECT_LT(results.maximum, 1 + 1e-3);
    EXPECT_THAT(results.warnings, ElementsAre());
  }

  TEST_P(Schemes, NorAfterAJumpOnOrInsideAStep)
  {
    for (const double jump : {0.01, 0.0107, 0.0119})
      {
        const Results results = solve(
          quench + Entries{"Time/Step=0.002", "Time/End=0.03",
                           fmt::format("Boundary xmin/Value=t < {}", jump)});
        EXPECT_NEAR(results.probes[0].quantity.value,
                    std::erf(1. / 256 / std::sqrt(0.03 - jump)), 3e-4)
          << jump;
        EXPECT_EQ(results.time_steps, 15);
      }
  }

  TEST_P(Schemes, StorageBalancesTheInflows)
  {
    // A slab whose faces rise at a unit rate takes up its capacity.
    const Results results = solve(
      unit_box(2, 2, 2) +
      Entries{"Material dense/Region=x > 0.5", "Material dense/Capacity=3",
              "Material hole/Region=x > 0.5 && y > 0.5",
              "Material hole/Void=true", "Boundary all/Value=t", "Time/End=5",
              "Time/Step=0.1"});
    EXPECT_NEAR(results.inflows[0].quantity.value, 0.5 + 3 * 0.25, 1e-4);
    EXPECT_LT(results.imbalance, 1e-6);
  }

  TEST_P(Schemes, TheProjectionKeepsTheHeatOfARoughStart)
  {
    const Results results =
      solve(lump + Entries{"Equation/Capacity=if(x < 0.5, 3, 1)",
                           "Time/Initial value=x < 0.5", "Time/Step=0.5",
                           "Time/Scheme=backward Euler"});
    EXPECT_NEAR(results.probes[0].quantity.value, 0.75, 1e-7);
    EXPECT_EQ(results.maximum, 1);
  }

  TEST_P(Schemes, APointSourceMayVary)
  {
    const Results results =
      solve(lump + Entries{"Point source S/Position=0.1, 0.2",
                           "Point source S/Strength=max(1 - t, 0)",
                           "Time/Step=0.25", "Time/Scheme=backward Euler"});
    EXPECT_NEAR(results.probes[0].quantity.value, 0.25 * (0.75 + 0.5 + 0.25),
                1e-8);
  }

  TEST_P(Schemes, SolveNonlinearProblems)
  {
    // u' = -u^2 gives 1 / (1 + t), and a Diffusion of u carries this plane up.
    expect_covers(
      solve(lump + Entries{"Equation/Source=-u^2", "Time/Initial value=1",
                           "Time/Step=0.1", "Time/End=1"})
        .probes[0]
        .quantity,
      0.5, 1e-3);
    const Results results = solve(
      unit_box(2, 2, 2) +
      Entries{"Equation/Diffusion=u", "Boundary all/Value=3 + 2*x + 4*t",
              "Equation/Exact solution=3 + 2*x + 4*t",
              "Time/Initial value=3 + 2*x", "Time/End=1", "Time/Step=0.25"});
    EXPECT_LT(results.levels.back().error->max, 1e-7);
  }

  TEST_P(Schemes, WithoutCapacityEachStepIsSteady)
  {
    const Results results =
      solve(lump + Entries{"Equation/Capacity=0", "Boundary xmin/Value=t^2",
                           "Boundary xmax/Value=0", "Time/Step=2"});
    EXPECT_NEAR(results.probes[0].quantity.value, 70, 1e-5);
  }

  TEST_P(Schemes, ThePapersCascadesErrLikeExactSolves)
  {
    const auto error = [&](const Entries &entries) {
      return solve_example("papers/parabolic.prm",
                           engine() +
                             Entries{"Mesh/Refinements=3", "Time/Step=1/20"} +
                             entries)
        .levels.back();
    };
    const Entries exactly = {
      "Solver/Steps=", "Solver/Schedule=", "Solver/Exact levels=9"};
    for (const std::string scheme :
         {"Time/Scheme=backward Euler", "Time/Scheme=Crank-Nicolson"})
      {
        const double exact = error(exactly + Entries{scheme}).error->rms;
        for (const std::string iteration :
             {"CG", "Richardson", "Jacobi", "Gauss-Seidel"})
          {
            const LevelResult level =
              error({scheme, "Solver/Iteration=" + iteration});
            EXPECT_EQ(level.iterations, 8);
            EXPECT_LT(level.error->rms, 2 * exact) << scheme << iteration;
          }
      }
  }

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
    settings.iteration = Iteration::cg;
    EXPECT_EQ(parabolic_steps(settings, 5, 5, 100, 9), 3);
    EXPECT_EQ(parabolic_steps(settings, 2, 5, 100, 9), 20);
    EXPECT_EQ(parabolic_steps(settings, 2, 5, 1. / 100, 9), 10);
    EXPECT_EQ(parabolic_steps(settings, 5, 5, 100, 1), 40);
    settings.iteration = Iteration::jacobi;
    EXPECT_EQ(parabolic_steps(settings, 2, 5, 100, 9), 40);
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

  TEST(TimeSteps, SeparatingTimeKeepsTheValue)
  {
    const Names names = {{"x", Formula::variable(0)},
                         {"t", Formula::variable(variable::t)}};
    for (const std::string text :
         {"-(x + t)*(x - sin(t))/(1 + t)",
          "if(x < 1, t*x, 2) - if(t > 1, x, x^2*t)", "3"})
      {
        const Formula formula = parse(text, names, "");
        const auto    terms   = separate_time(formula);
        ASSERT_TRUE(terms) << text;
        for (const double x : {0.5, 1.5})
          for (const double t : {0.7, 2.})
            {
              double sum = 0;
              for (const TimeProduct &term : *terms)
                sum += evaluate(term.factor, variable::t, t) *
                       evaluate(term.shape, 0, x);
              EXPECT_NEAR(
                sum, evaluate(at_time(Field(formula), t).formula, 0, x), 1e-14)
                << text;
            }
      }
    EXPECT_FALSE(separate_time(parse("sin(x*t)", names, "")));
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
