// Bodies of revolution, total loads, the scale of a mesh, and a steady start.

#include "draw.h"

namespace excmg::test
{
  using testing::HasSubstr;

  EXCMG_ON_EACH_ENGINE(Axisymmetry);

  TEST_P(Axisymmetry, GivesTheFlowAndVolumeOfAWholePipe)
  {
    for (const char *height : {"Mesh/Y=", "Mesh/Y=0, 1"})
      {
        const Results results =
          solve({"Mesh/Axisymmetric=true", "Mesh/X=1, 2", height,
                 "Mesh/Refinements=4", "Boundary xmin/Value=1",
                 "Boundary xmax/Transfer coefficient=3"});
        expect_covers(results.inflows[0].quantity,
                      2 * M_PI / (std::log(2.) + 1. / 6), 1e-5);
        EXPECT_NEAR(results.volume, 3 * M_PI, 1e-12);
      }
  }

  TEST_P(Axisymmetry, CoolsARodAsBesselsFunctionDoes)
  {
    // J0 of this multiple of r is zero on the skin. Its series stands for it.
    constexpr double root    = 2.404825557695773;
    const Results    results = solve(
         unit_box(2, 2, 4) +
         Entries{"Mesh/Axisymmetric=true", "Constants=q = 2.404825557695773^2/4",
              "Boundary xmax/Value=0",
              "Time/Initial value=1 - q*x^2*(1 - q*x^2/4*(1 - q*x^2/9*(1 - "
                 "q*x^2/16*(1 - q*x^2/25*(1 - q*x^2/36*(1 - q*x^2/49))))))",
              "Time/End=0.1", "Time/Step=0.004", "Probe p/Position=0.5, 0.5"});
    expect_covers(results.probes[0].quantity,
                  std::cyl_bessel_j(0, root / 2) * std::exp(-0.1 * root * root),
                  1e-4);
  }

  TEST(AxisymmetricInput, HasNoFaceOnItsAxis)
  {
    const Entries rod = unit_box(2, 2, 2) + Entries{"Mesh/Axisymmetric=true",
                                                    "Boundary all/Value=0"};
    EXPECT_GT(
      solve(rod + Entries{"Equation/Source=1", "Probe p/Position=0, 0.5"})
        .probes[0]
        .quantity.value,
      0.1);
    for (const char *entry : {"Boundary xmin/Value=1", "Mesh/X=-1, 1",
                              "Mesh/Z=0, 1", "Mesh/Periodic=x"})
      EXPECT_THAT(refusal([&] { solve(rod + Entries{entry}); }),
                  HasSubstr("Axisymmetric"))
        << entry;
  }

  EXCMG_ON_EACH_ENGINE(Totals);

  TEST_P(Totals, AreSpreadOverWhatIsLeftOfTheirSection)
  {
    const Results results =
      solve(unit_box(2, 2, 2) +
            Entries{"Mesh/Axisymmetric=true", "Material a/Region=x < 0.5",
                    "Material a/Total source=4*t", "Material b/Region=y < 0.5",
                    "Boundary skin/Faces=all", "Boundary skin/Total flux=3",
                    "Boundary ymin/Flux=0", "Time/End=1", "Time/Step=0.01",
                    "Measure heat/Kind=integral"});
    EXPECT_NEAR(find(results.inflows, "skin").value, 3, 1e-12);
    expect_covers(results.measures[0].quantity, 5, 1e-3);
  }

  TEST(TotalsOnGmshMeshes, AreWholeOnEveryLevelOfAScaledDisc)
  {
    const Entries disc = {mesh_entry("SetFactory(\"OpenCASCADE\"); Disk(1) = "
                                     "{0, 0, 0, 20}; Mesh.MeshSizeMin = 12;"),
                          "Mesh/Scale=1e-3",
                          "Material a/Region=1",
                          "Material a/Total source=5",
                          "Boundary all/Total flux=2",
                          "Boundary all/Transfer coefficient=10",
                          "Probe p/Position=0.01, 0",
                          "Mesh/Refinements=4"};
    const Results results = solve(disc);
    for (const double inflow : results.inflows[0].quantity.by_level)
      EXPECT_NEAR(inflow, -5, 1e-6);
    expect_covers(results.probes[0].quantity,
                  7 / (0.4 * M_PI) + 5 * 0.75 / (4 * M_PI), 1e-4);
    EXPECT_THAT(
      refusal([&] { solve(disc + Entries{"Material a/Total source=x"}); }),
      HasSubstr("only on t"));
    EXPECT_THAT(refusal([&] { solve(disc + Entries{"Boundary all/Flux=1"}); }),
                HasSubstr("Total flux"));
    EXPECT_THAT(
      refusal([&] { solve(unit_box(1, 1, 1) + Entries{"Mesh/Scale=2"}); }),
      HasSubstr("for a mesh file"));
  }

  EXCMG_ON_EACH_ENGINE(SteadyStart);

  TEST_P(SteadyStart, StaysAtRestUntilTheDataChange)
  {
    const Entries strip =
      unit_box(2, 2, 3) + Entries{"Equation/Source=2", "Boundary xmin/Value=1",
                                  "Time/End=0.05", "Time/Initial value=steady",
                                  "Probe p/Position=1, 0.5"};
    EXPECT_NEAR(solve(strip).probes[0].quantity.value, 2, 1e-9);
    EXPECT_NEAR(
      solve(strip + Entries{"Equation/Diffusion=u", "Equation/Capacity=u"})
        .probes[0]
        .quantity.value,
      std::sqrt(3.), 1e-8);

    // So early, the rod is a half-space to the pump.
    expect_covers(
      solve(strip + Entries{"Boundary xmax/Flux=-(t > 0)", "Time/Step=0.001"})
        .probes[0]
        .quantity,
      2 - 2 * std::sqrt(0.05 / M_PI), 1e-3);
    EXPECT_THAT(
      refusal([&] { solve(strip + Entries{"Boundary xmin/Value="}); }),
      HasSubstr("no steady state"));
    EXPECT_NEAR(
      solve(strip + Entries{"Constants=steady = 1", "Equation/Source=0"})
        .minimum,
      1, 1e-9);
  }
} // namespace excmg::test
