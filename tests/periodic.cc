// Boxes that repeat.

#include "random_image.h"

namespace excmg::test
{
  using testing::AllOf;
  using testing::HasSubstr;

  EXCMG_ON_EACH_ENGINE(Periodic);

  TEST_P(Periodic, WavesAreOfFourthOrderWithEveryIteration)
  {
    for (const std::string iteration :
         {"automatic", "Jacobi-CG", "multigrid-CG", "AMG-CG", "V-cycle"})
      {
        const Results results = solve(
          unit_box(2, 3, 5) +
          Entries{"Mesh/Periodic=y", "Solver/Iteration=" + iteration,
                  "Equation/Exact solution=sin(2*pi*y + 1) * exp(x)",
                  "Equation/Source=(4*pi^2 - 1) * sin(2*pi*y + 1) * exp(x)",
                  "Boundary all/Value=sin(2*pi*y + 1) * exp(x)",
                  "Probe seam/Position=0.5, 1"});
        EXPECT_EQ(results.levels[5].unknowns, 97 * 96);
        EXPECT_NEAR(std::log2(results.levels[4].extrapolated_error.value().rms /
                              results.levels[5].extrapolated_error.value().rms),
                    4, 0.3)
          << iteration;
        expect_covers(results.probes[0].quantity, std::sin(1.) * std::exp(0.5),
                      1e-4);
      }
  }

  TEST_P(Periodic, AWaveDecaysInTime)
  {
    const Results results =
      solve(unit_box(2, 4, 3) +
            Entries{"Mesh/Periodic=x, y", "Time/End=0.01",
                    "Time/Initial value=2 + cos(2*pi*(x + y) + 1)",
                    "Probe corner/Position=1, 0"});
    expect_covers(results.probes[0].quantity,
                  2 + std::cos(1.) * std::exp(-0.08 * M_PI * M_PI), 1e-3);
  }

  // With the diffusion 1 + u, u + u^2 / 2 solves the linear problem.
  TEST_P(Periodic, ANonlinearProblemMatchesKirchhoffsTransform)
  {
    const Results results =
      solve(unit_box(2, 4, 4) +
            Entries{"Mesh/Periodic=x", "Equation/Diffusion=1 + u",
                    "Equation/Source=4*pi^2 * cos(2*pi*x + 1)",
                    "Boundary all/Value=sqrt(5 + 2*cos(2*pi*x + 1)) - 1",
                    "Probe seam/Position=0, 0.5"});
    expect_covers(results.probes[0].quantity,
                  std::sqrt(5 + 2 * std::cos(1.)) - 1, 1e-4);
  }

  TEST_P(Periodic, PoresGiveTheSameFlowsWhereverThePeriodStarts)
  {
    for (unsigned int seed = 1; seed <= (world().size() == 1 ? 12U : 4U);
         ++seed)
      {
        const unsigned int dim    = 2 + seed % 2;
        Labels             labels = Labels::random(seed, dim, 4);
        labels.bytes.back()       = 0;
        const Entries physics     = {"Image/Conducting=label > 0",
                                     "Mesh/Periodic=all",
                                     "Mesh/Refinements=2",
                                     "Solver/Tolerance=1e-11",
                                     "Equation/Diffusion=label^3",
                                     "Equation/Source=label",
                                     "Equation/Reaction=0.1",
                                 seed % 3 == 0 ?
                                       "Boundary solid/Transfer coefficient=2" :
                                       "Boundary solid/Value=1"};
        const Results first       = solve(labels.entries() + physics);
        const Results moved =
          solve(labels.shifted({2, 1, 1}).entries() + physics);
        EXPECT_EQ(first.levels[2].unknowns,
                  problem_of(labels.entries() + physics).domain.n_nodes(2));
        EXPECT_EQ(moved.levels[2].unknowns, first.levels[2].unknowns) << seed;
        EXPECT_NEAR(moved.maximum, first.maximum, 1e-8) << seed;
        EXPECT_NEAR(moved.inflows[0].quantity.value,
                    first.inflows[0].quantity.value, 1e-7)
          << seed;
        EXPECT_LT(moved.imbalance, 1e-8) << seed;
      }
  }

  TEST_P(Periodic, AProbeOnAPointSourceAcrossTheSeamHasNoBar)
  {
    const Results results =
      solve(unit_box(2, 4, 3) +
            Entries{"Mesh/Periodic=x", "Boundary all/Value=0",
                    "Point source s/Position=0, 0.5",
                    "Point source s/Strength=1", "Probe p/Position=1, 0.5"});
    EXPECT_THAT(results.probes[0].quantity.no_basis, HasSubstr("point source"));
    EXPECT_NEAR(results.inflows[0].quantity.value, -1, 1e-8);
  }

  TEST_P(Periodic, FacesTakeNoBoundaryAndSourcesMustBalance)
  {
    const Entries torus = unit_box(2, 2, 2) + Entries{"Mesh/Periodic=x, y"};
    EXPECT_THAT(
      refusal([&] { solve(torus + Entries{"Boundary ymax/Value=1"}); }),
      AllOf(HasSubstr("ymax"), HasSubstr("Periodic")));
    EXPECT_THAT(refusal([&] { solve(torus + Entries{"Equation/Source=1"}); }),
                HasSubstr("do not balance"));
  }
} // namespace excmg::test
