#include <fmt/format.h>

#include "draw.h"

namespace excmg::test
{
  namespace
  {
    using testing::HasSubstr;

    /// A well that takes 2 pi from the unit box, whose sides have u = ln r.
    Entries thiem(const double x, const double y, const double radius)
    {
      return {"Boundary far/Faces=xmin, xmax, ymin, ymax",
              fmt::format(
                "Boundary far/Value=log(sqrt((x - {})^2 + (y - {})^2))", x, y),
              fmt::format("Well w/Position={}, {}", x, y),
              fmt::format("Well w/Radius={}", radius), "Well w/Strength=-2*pi"};
    }
  } // namespace

  EXCMG_ON_EACH_ENGINE(Wells);

  TEST_P(Wells, HaveThiemsHeadAtAnyPlaceAndRadius)
  {
    for (const double x : {0.5, 0.371})
      for (const double radius : {1e-6, 1e-3, 0.02})
        expect_covers(
          solve(unit_box(2, 2, 5) + thiem(x, 0.5, radius)).wells[0].quantity,
          std::log(radius), 3e-3);
  }

  TEST_P(Wells, ShareTheirStrengthAmongLayers)
  {
    for (const double radius : {1e-4, 0.03})
      {
        const Results results =
          solve(unit_box(3, 2, 3) + thiem(0.5, 0.5, radius) +
                Entries{"Equation/Diffusion=0.2; 0.2; 0.01",
                        "Material gravel/Region=z < 0.5",
                        "Material gravel/Diffusion=1.8"});
        expect_covers(results.wells[0].quantity, std::log(radius), 0.03);
        EXPECT_NEAR(results.inflows[0].quantity.value, 2 * M_PI, 1e-5);
      }
  }

  TEST_P(Wells, CarryWaterFromOneAquiferToAnother)
  {
    // An idle well has the mean of the two heads, weighted by transmissivity.
    const Results results =
      solve(unit_box(3, 2, 2) +
            Entries{"Mesh/Z=0, 1, 2, 3", "Mesh/Cells=2, 2, 1",
                    "Material clay/Region=z > 1 && z < 2",
                    "Material clay/Void=false", "Material clay/Diffusion=1e-9",
                    "Material top/Region=z > 2", "Material top/Diffusion=3",
                    "Boundary far/Faces=xmin, xmax, ymin, ymax",
                    "Boundary far/Value=4*min(max(z - 1, 0), 1)",
                    "Well w/Position=0.5, 0.5", "Well w/Radius=1e-3",
                    "Well w/Strength=0"});
    EXPECT_NEAR(results.wells[0].quantity.value, 3, 1e-6);
  }

  TEST_P(Wells, FollowDupuitInAnUnconfinedAquifer)
  {
    const Entries aquifer =
      unit_box(2, 2, 5) + thiem(0.5, 0.5, 1e-4) +
      Entries{"Equation/Diffusion=u",
              "Boundary far/Value=sqrt(30 + log((x - 0.5)^2 + (y - 0.5)^2))"};
    expect_covers(solve(aquifer).wells[0].quantity,
                  std::sqrt(30 + std::log(1e-8)), 0.05);
    EXPECT_THAT(solve(aquifer + Entries{"Well w/Radius=1e-8"}).warnings,
                warns_of("run dry"));
  }

  TEST(WellsOnGmshMeshes, HaveThiemsHead)
  {
    Draw draw({1});
    for (const unsigned int dim : {2, 3})
      for (const bool has_simplices : {true, false})
        expect_covers(
          solve(draw.gmsh_mesh(dim, has_simplices) + thiem(0.45, 0.52, 1e-4) +
                Entries{dim == 2 ? "Mesh/Refinements=4" : "Mesh/Refinements=3"})
            .wells[0]
            .quantity,
          std::log(1e-4), dim == 2 ? 0.01 : 0.2);
  }

  TEST(WellInput, IsRefusedWhereNoWellCanBe)
  {
    const Entries block = unit_box(3, 2, 1) + thiem(0.5, 0.5, 1e-3);
    for (const auto &[entries, message] :
         std::vector<std::pair<Entries, std::string>>{
           {{"Well w/Screen=2, 3"}, "Screen"},
           {{"Well w/Position=0, 0.5"}, "touches a side"},
           {{"Well w/Position=0.5, 0.5, 0.5"}, "x and y"},
           {{"Well w/Radius=0"}, "Radius"},
           {{"Solver/Iteration=V-cycle"}, "Well w"},
           {{"Mesh/Z=", "Mesh/Axisymmetric=true", "Boundary far/Faces=all"},
            "Total flux"}})
      EXPECT_THAT(refusal([&, &entries = entries] { solve(block + entries); }),
                  HasSubstr(message));
    EXPECT_THAT(problem_of(block + Entries{"Well w/Screen=0.5, 3"}).warnings,
                warns_of("open from 0.5 to 1"));
  }
} // namespace excmg::test
