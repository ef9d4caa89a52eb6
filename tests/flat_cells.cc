// Multigrid on patches, where a point smoother takes hundreds of iterations.

#include "support.h"

namespace excmg::test
{
  namespace
  {
    const Entries to_tolerance = {
      "Solver/Engine=patches", "Solver/Iteration=multigrid-CG",
      "Solver/Initial guess=zero", "Solver/Tolerance=1e-8",
      "Solver/Exact levels=0"};

    void expect_few_iterations(const Results &results)
    {
      EXPECT_TRUE(results.converged);
      for (const LevelResult &level : results.levels)
        EXPECT_LT(level.iterations, 40U) << "on level " << level.number;
    }
  } // namespace

  TEST(FlatCells, TakeFewIterationsInARoofOfThinLayers)
  {
    const Results results =
      solve_example("models/iso-10211-case-2.prm",
                    to_tolerance + Entries{"Mesh/Refinements=4"});
    expect_few_iterations(results);
    EXPECT_NEAR(find(results.inflows, "room").best, 9.5, 0.1);
  }

  TEST(FlatCells, TakeFewIterationsInAFoilOfAnyCells)
  {
    for (const bool has_cubes : {false, true})
      {
        const std::string foil = mesh_entry(
          std::string("SetFactory(\"OpenCASCADE\"); Rectangle(1) = {0, 0, 0, "
                      "1, 1}; Mesh.MeshSizeMin = 0.5;") +
          (has_cubes ? "Transfinite Curve{:} = 3; Transfinite Surface{1}; "
                       "Recombine Surface{1}; Extrude {0, 0, 0.004} { "
                       "Surface{1}; Layers{2}; Recombine; }" :
                       "Extrude {0, 0, 0.004} { Surface{1}; Layers{2}; }"));
        const Results results =
          solve(to_tolerance +
                Entries{foil, "Mesh/Refinements=3", "Equation/Source=2",
                        "Boundary all/Where=x < 1e-9", "Boundary all/Value=0",
                        "Probe p/Position=1, 0.5, 0"});
        expect_few_iterations(results);
        EXPECT_NEAR(results.probes[0].quantity.value, 1, 2e-3);
      }
  }

  // The short sides run round the ring, so the lines have no end.
  TEST(FlatCells, TakeFewIterationsWhereLinesAreRings)
  {
    const std::string ring =
      mesh_entry("Point(1) = {1, 0, 0}; Point(2) = {3, 0, 0}; Line(1) = {1, "
                 "2}; Transfinite Curve{1} = 2; a[] = {1};\n"
                 "For i In {1:4}\n a[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi/2} "
                 "{ Curve{a[0]}; Layers{30}; Recombine; };\n EndFor");
    const Results results =
      solve(to_tolerance + Entries{ring, "Mesh/Refinements=3",
                                   "Boundary all/Value=ln(x^2 + y^2)",
                                   "Probe p/Position=0, 2"});
    expect_few_iterations(results);
    EXPECT_NEAR(results.probes[0].quantity.best, std::log(4.), 1e-3);
  }
} // namespace excmg::test
