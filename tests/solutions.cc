#include "support.h"

namespace excmg::test
{
  using testing::HasSubstr;

  EXCMG_ON_EACH_ENGINE(Solutions);

  TEST_P(Solutions, ThatAreLinearComeOutExactWithEachInflow)
  {
    // K grad u = (2 + 1 - 0.6, 0.5 + 6 + 0.3, 0.2 - 0.2 - 12) on a 1 x 2 x 3
    // box.
    Entries entries = {"Mesh/X=0, 0.3, 1",
                       "Mesh/Y=0, 2",
                       "Mesh/Z=0, 3",
                       "Mesh/Cells=1",
                       "Mesh/Refinements=3",
                       "Equation/Diffusion=2; 3; 4; 0.5; 0.2; -0.1",
                       "Equation/Exact solution=x + 2*y - 3*z",
                       "Boundary zmin/Flux=12",
                       "Boundary zmax/Transfer coefficient=4",
                       "Boundary zmax/Ambient=x + 2*y - 9 - 3",
                       "Probe p/Position=0.123, 0.7, 2.9"};
    for (const char *face : {"xmin", "xmax", "ymin", "ymax"})
      entries.push_back(fmt::format("Boundary {}/Value=x + 2*y - 3*z", face));
    const Results results = solve(entries);
    EXPECT_LT(results.levels.back().error->max, 1e-11);
    EXPECT_NEAR(results.probes[0].quantity.value, 0.123 + 1.4 - 8.7, 1e-11);
    for (const auto &[name, inflow] :
         std::map<std::string, double>{{"xmin", -14.4},
                                       {"xmax", 14.4},
                                       {"ymin", -20.4},
                                       {"ymax", 20.4},
                                       {"zmin", 24},
                                       {"zmax", -24}})
      EXPECT_NEAR(find(results.inflows, name).value, inflow, 1e-10) << name;
  }

  TEST_P(Solutions, HaveTheOrdersTwoThreeAndFour)
  {
    for (const unsigned int dim : {1, 2, 3})
      {
        const std::string u =
          std::array{"exp(x)", "exp(x + 2*y)", "exp(x + 2*y - z)"}[dim - 1];
        const Results results = solve(
          unit_box(dim, dim == 3 ? 2 : 4, 4) +
          Entries{"Equation/Diffusion=1 + x",
                  fmt::format("Equation/Source=-{}*(1 + {}*(1 + x))", u,
                              std::array{1, 5, 6}[dim - 1]),
                  "Equation/Exact solution=" + u, "Boundary all/Value=" + u});
        const LevelResult &coarse = results.levels[3];
        const LevelResult &fine   = results.levels[4];
        EXPECT_NEAR(std::log2(coarse.error->rms / fine.error->rms), 2, 0.1);
        EXPECT_NEAR(
          std::log2(coarse.guess_distance.rms / fine.guess_distance.rms), 3,
          0.15);
        EXPECT_NEAR(std::log2(coarse.extrapolated_error->rms /
                              fine.extrapolated_error->rms),
                    4, 0.25);
        EXPECT_NEAR(
          std::log2(*coarse.gradient_error_rms / *fine.gradient_error_rms), 2,
          0.15);
        EXPECT_GT(std::log2(*coarse.extrapolated_gradient_error_rms /
                            *fine.extrapolated_gradient_error_rms),
                  3);
        EXPECT_NEAR(*fine.estimated_error_rms / fine.error->rms, 1, 0.03);
      }
  }

  TEST_P(Solutions, AreReachedByEveryIteration)
  {
    // Linear elements are exact at the nodes for this parabola.
    for (const char *iteration :
         {"CG", "Jacobi-CG", "multigrid-CG", "AMG-CG", "Richardson", "Jacobi",
          "Gauss-Seidel", "V-cycle", "W-cycle"})
      for (const char *tolerance : {"1e-10", "automatic"})
        {
          const Results results = solve(
            unit_box(3, 3, 2) +
            Entries{"Equation/Source=2", "Equation/Exact solution=x*(1 - x)",
                    "Boundary all/Value=x*(1 - x)", "Solver/Initial guess=zero",
                    std::string("Solver/Iteration=") + iteration,
                    std::string("Solver/Tolerance=") + tolerance});
          EXPECT_TRUE(results.converged) << iteration;
          EXPECT_LT(results.levels.back().error->max, 1e-9) << iteration;
        }
  }

  TEST_P(Solutions, ThatNothingHoldsHaveZeroMean)
  {
    // The mean of x^2 is 1/3, and that of its interpolant is h^2/6 more.
    const Results results =
      solve(unit_box(2, 2, 4) +
            Entries{"Equation/Source=-2", "Boundary xmax/Flux=2",
                    "Equation/Exact solution=x^2 - 1/3 - 1/32^2/6"});
    EXPECT_LT(results.levels.back().error->max, 1e-11);
  }

  TEST_P(Solutions, DoNotDependOnUnitsOrOnTheOrigin)
  {
    const auto scaled = [&](const double origin, const double length,
                            const double k, const double u) {
      const Results results = solve(
        {fmt::format("Constants=o = {}, L = {}, k = {}, U = {}", origin, length,
                     k, u),
         "Mesh/X=o, o + L", "Mesh/Y=o, o + L", "Mesh/Refinements=4",
         "Equation/Diffusion=k", "Equation/Source=k*U/L^2 * exp((x - o)/L)",
         "Boundary ymin/Value=0", "Probe p/Position=o + L/3, o + L"});
      return std::pair(results.probes[0].quantity.value / u,
                       results.levels.back().iterations);
    };
    const auto [value, iterations] = scaled(0, 1, 1, 1);
    for (const auto &[other, steps] :
         {scaled(0, 1e-6, 1e-15, 1e-9), scaled(6e6, 100, 1e9, 1e12)})
      {
        EXPECT_NEAR(other, value, 1e-9);
        EXPECT_NEAR(steps, iterations, 1);
      }
  }

  TEST_P(Solutions, OfAZeroProblemTakeNoStep)
  {
    const Results results =
      solve(unit_box(2, 4, 3) + Entries{"Boundary xmin/Value=0"});
    for (const LevelResult &level : results.levels)
      EXPECT_EQ(level.iterations, 0);
    EXPECT_EQ(results.maximum, 0);
  }

  TEST_P(Solutions, OfLayersInSeriesFollowTheHarmonicMean)
  {
    const Results results =
      solve(unit_box(2, 3, 3) +
            Entries{"Material a/Region=x < 1/3", "Material a/Diffusion=1e3",
                    "Material b/Region=x > 2/3", "Material b/Diffusion=1e-3",
                    "Boundary xmin/Value=0", "Boundary xmax/Value=1"});
    EXPECT_NEAR(find(results.inflows, "xmax").value, 3 / (1e-3 + 1 + 1e3),
                1e-12);
  }

  TEST_P(Solutions, OfAPointSourceOnALineAreGreensFunction)
  {
    const Results results =
      solve(unit_box(1, 2, 3) +
            Entries{"Boundary all/Value=0", "Point source s/Position=0.3",
                    "Point source s/Strength=5", "Probe p/Position=0.75"});
    EXPECT_NEAR(results.probes[0].quantity.value, 5 * 0.3 * 0.25, 1e-12);
    EXPECT_NEAR(results.inflows[0].quantity.value, -5, 1e-11);
  }

  TEST_P(Solutions, RegainSecondOrderOnAGradedGrid)
  {
    const Entries root =
      unit_box(2, 4, 5) +
      Entries{"Equation/Exact solution=sqrt(sqrt(x^2 + y^2) + x)",
              "Boundary b/Faces=xmin, xmax, ymax",
              "Boundary b/Value=sqrt(sqrt(x^2 + y^2) + x)"};
    const auto order = [](const Results &results) {
      return std::log2(results.levels[4].error->rms /
                       results.levels[5].error->rms);
    };
    const Results even = solve(root);
    EXPECT_LT(order(even), 1.5);
    EXPECT_THAT(even.warnings,
                testing::Contains(HasSubstr("largest at (0.015625, 0")));
    EXPECT_NEAR(order(solve(root + Entries{"Mesh/Stretch=x^3; y^3"})), 2, 0.05);
  }

  TEST_P(Solutions, ThatRunOutOfStepsSaySo)
  {
    const Entries entries =
      unit_box(2, 8, 2) + Entries{"Equation/Source=exp(x*y)",
                                  "Boundary all/Value=0",
                                  "Solver/Iteration=CG"};
    const Results results =
      solve(entries +
            Entries{"Solver/Tolerance=1e-12", "Solver/Maximum iterations=3"});
    EXPECT_FALSE(results.converged);
    EXPECT_EQ(results.levels.back().iterations, 3);

    const Results beyond_round_off =
      solve(entries + Entries{"Solver/Tolerance=1e-25"});
    EXPECT_FALSE(beyond_round_off.converged);
    EXPECT_GT(beyond_round_off.levels.back().relative_residual, 1e-17);
  }

  EXCMG_ON_EACH_ENGINE(Voids);

  TEST_P(Voids, LeaveTheNodesAndTheSolutionOfTheSmallerBox)
  {
    const Entries common = {"Mesh/X=0, 1",
                            "Mesh/Y=0, 1",
                            "Mesh/Cells=2",
                            "Mesh/Refinements=3",
                            "Equation/Source=exp(x - y*z)",
                            "Boundary xmin/Value=y",
                            "Boundary top/Transfer coefficient=2 + x",
                            "Probe p/Position=0.4, 0.3, 1"};
    const Results small =
      solve(common + Entries{"Mesh/Z=0, 1", "Boundary top/Faces=zmax"});
    const Results cut =
      solve(common + Entries{"Mesh/Z=0, 1, 3", "Material top/Region=z > 1",
                             "Material top/Void=true"});
    EXPECT_EQ(cut.levels.back().unknowns, 17 * 17 * 17);
    EXPECT_DOUBLE_EQ(cut.volume, 1);
    EXPECT_NEAR(cut.probes[0].quantity.best, small.probes[0].quantity.best,
                1e-7);
    EXPECT_NEAR(find(cut.inflows, "top").value,
                find(small.inflows, "top").value, 1e-7);
  }

  TEST_P(Voids, MayCloseOffAPartWhichGetsZeroMean)
  {
    const Entries entries =
      Entries{"Mesh/X=0, 3",
              "Mesh/Y=0, 1",
              "Mesh/Cells=3, 2",
              "Mesh/Refinements=5",
              "Material gap/Region=abs(x - 1.5) < 0.5",
              "Material gap/Void=true",
              "Boundary xmin/Value=7",
              "Equation/Exact solution=x < 1.5 ? 7 : x - 2.5",
              "Boundary xmax/Flux=1"};
    EXPECT_LT(solve(entries + Entries{"Boundary gap/Where=x > 1.5",
                                      "Boundary gap/Flux=-1"})
                .levels.back()
                .error->max,
              1e-10);
    EXPECT_THAT(refusal([&] { solve(entries); }),
                HasSubstr("around (2.5, 0.25), and its Source, Flux and point "
                          "sources do not balance"));
  }

  TEST_P(Voids, MakeAReentrantCornerOfOrderFourThirds)
  {
    const Results results = solve(
      {"Mesh/X=-1, 1", "Mesh/Y=-1, 1", "Mesh/Refinements=5",
       "Material notch/Region=x < 0 && y < 0", "Material notch/Void=true",
       "Boundary all/Value=(x^2 + y^2)^(1/3) * cos(2/3*atan2(y - x, y + x))",
       "Probe p/Position=0.5, 0.5"});
    const Quantity &probe = results.probes[0].quantity;
    EXPECT_NEAR(probe.order.value_or(0), 4. / 3, 0.1);
    EXPECT_NEAR(probe.best, std::cbrt(0.5), probe.uncertainty.value_or(0));
  }

  TEST_P(Voids, MayLeaveCellsThatTouchOnlyAtCorners)
  {
    // Each of three cubes along the diagonal keeps its own source. The first
    // has u = 9 x (2/3 - x) / 2, and the others 9 / 9.
    const std::string gaps =
      "floor(3*x) != floor(3*y) || floor(3*x) != floor(3*z)";
    const Results results =
      solve(unit_box(3, 3, 2) +
            Entries{"Material gaps/Region=" + gaps, "Material gaps/Void=true",
                    "Equation/Source=9", "Equation/Reaction=x > 1/3 ? 9 : 0",
                    "Boundary xmin/Value=0",
                    "Probe corner/Position=0.333333, 0.3, 0.3",
                    "Probe beyond/Position=0.34, 0.34, 0.34",
                    "Solver/Tolerance=1e-10"});
    EXPECT_EQ(results.levels.back().unknowns, 3 * 125);
    EXPECT_NEAR(results.inflows[0].quantity.value, -1. / 3, 1e-8);
    EXPECT_NEAR(results.probes[0].quantity.value, 0.5, 1e-6);
    EXPECT_NEAR(results.probes[1].quantity.value, 1, 1e-8);
  }

  TEST_P(Voids, MayPinchAnEdgeWhoseEndsAreJoined)
  {
    // Two slabs are joined by two columns that touch along their edge. The
    // slabs have 2 x 18 vertices, 66 edges, 40 faces and 8 cells, and the
    // columns add 8 edges, 8 faces and 2 cells.
    const Entries columns = {
      "Mesh/X=0, 2",
      "Mesh/Y=0, 2",
      "Mesh/Z=0, 3",
      "Mesh/Cell size=1",
      "Mesh/Refinements=1",
      "Material gaps/Region=z > 1 && z < 2 && (x < 1) != (y < 1)",
      "Material gaps/Void=true",
      "Boundary zmin/Value=0"};
    EXPECT_EQ(solve(columns).levels.back().unknowns,
              36 + 66 + 40 + 8 + 8 + 8 + 2);
  }

  TEST(Pinches, OfTetrahedraCarryNoFlow)
  {
    // The two share an edge, and one has a face in the plane z = 0.
    const std::filesystem::path mesh = write_file(
      "pinch.msh",
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n1 0 0 0\n2 1 0 0\n3 0 "
      "1 0\n4 0 0 1\n5 0 -1 -0.5\n6 0 -0.5 -1\n$EndNodes\n"
      "$Elements\n3\n1 2 2 7 1 1 2 3\n2 4 2 1 1 1 2 3 4\n3 4 2 1 2 1 2 5 "
      "6\n$EndElements\n");
    const Results results =
      test::solve({"Mesh/File=" + mesh.string(), "Mesh/Refinements=2",
                   "Equation/Reaction=y < 0", "Boundary 7/Value=1",
                   "Probe near/Position=0.3, -0.01, -0.01"});
    EXPECT_EQ(results.levels.back().unknowns, 2 * 35);
    EXPECT_EQ(results.probes[0].quantity.value, 0);
  }

  EXCMG_ON_EACH_ENGINE(Flux);

  TEST_P(Flux, IsOfFourthOrderInsideAndSecondOnTheBoundary)
  {
    const auto errors = [&](const unsigned int refinements) {
      const Problem problem = problem_of(
        unit_box(2, 4, refinements) + engine() +
        Entries{"Equation/Diffusion=3", "Boundary all/Value=exp(x)*sin(y)",
                "Solver/Tolerance=1e-13"});
      Observer    nobody;
      const Piece piece =
        Solution(problem, world(), nobody).fields().piece().first;
      std::array<double, 2> largest{};
      for (std::size_t i = 0; i < piece.points.size(); ++i)
        {
          const auto [x, y, z] = piece.points[i];
          double &error =
            largest[std::max(std::abs(x - 0.5), std::abs(y - 0.5)) < 0.3 ? 0 :
                                                                           1];
          error = std::max(
            error,
            std::hypot(piece.values[3][i] + 3 * std::exp(x) * std::sin(y),
                       piece.values[4][i] + 3 * std::exp(x) * std::cos(y)));
        }
      return std::array{world().max(largest[0]), world().max(largest[1])};
    };
    const auto coarse = errors(3);
    const auto fine   = errors(4);
    EXPECT_NEAR(std::log2(coarse[0] / fine[0]), 4, 0.2);
    EXPECT_NEAR(std::log2(coarse[1] / fine[1]), 2, 0.2);
  }

  TEST_P(Flux, IsNotAveragedAcrossAJump)
  {
    // Layers side by side carry the fluxes 1 and 10, and no node has another.
    const Problem problem = problem_of(
      unit_box(3, 2, 2) + engine() +
      Entries{"Equation/Diffusion=z > 0.5 ? 10 : 1", "Boundary all/Value=-x"});
    Observer    nobody;
    const Piece piece =
      Solution(problem, world(), nobody).fields().piece().first;
    for (std::size_t i = 0; i < piece.points.size(); ++i)
      EXPECT_NEAR(piece.values[3][i], piece.points[i][2] >= 0.5 ? 10 : 1,
                  1e-10);
  }
} // namespace excmg::test
