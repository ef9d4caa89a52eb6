// The schemes in time, against closed forms and their amplification factors.

#include <cmath>

#include "time_cases.h"

namespace excmg::test
{
  using testing::ElementsAre;

  EXCMG_ON_EACH_ENGINE(Schemes);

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
} // namespace excmg::test
