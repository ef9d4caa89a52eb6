#include <fmt/format.h>

#include "draw.h"

namespace excmg::test
{
  namespace
  {
    using testing::HasSubstr;

    /// The unit box in two halves along an axis, under a drop of 1.
    Entries halves(const unsigned int dim,
                   const char         axis,
                   const std::string &resistance,
                   const unsigned int refinements = 2)
    {
      return unit_box(dim, 2, refinements) +
             Entries{fmt::format("Material a/Region={} < 0.5", axis),
                     fmt::format("Material b/Region={} > 0.5", axis),
                     "Material b/Diffusion=5",
                     "Contact joint/Between=a, b",
                     "Contact joint/Resistance=" + resistance,
                     fmt::format("Boundary {}min/Value=1", axis),
                     fmt::format("Boundary {}max/Value=0", axis)};
    }
  } // namespace

  EXCMG_ON_EACH_ENGINE(Contacts);

  TEST_P(Contacts, AddTheirResistanceAlongEachAxis)
  {
    for (unsigned int dim = 1; dim <= 3; ++dim)
      for (unsigned int d = 0; d < dim; ++d)
        {
          const Results results =
            solve(halves(dim, "xyz"[d], "0.4") +
                  Entries{"Measure a/Kind=minimum", "Measure a/Over=a",
                          "Measure b/Kind=maximum", "Measure b/Over=b"});
          EXPECT_NEAR(find(results.inflows, "joint").value, 1, 1e-9);
          EXPECT_NEAR(find(results.measures, "a").value, 0.5, 1e-9);
          EXPECT_NEAR(find(results.measures, "b").value, 0.1, 1e-9);
          EXPECT_EQ(results.levels.back().unknowns, 10 * std::pow(9, dim - 1));
        }
  }

  TEST_P(Contacts, TakeFewIterationsAtAnyResistance)
  {
    for (const double resistance : {0., 1e-4, 1., 1e6})
      {
        const Results results =
          solve(halves(2, 'y', fmt::to_string(resistance), 6) +
                Entries{"Boundary ymin/Value=1 + cos(pi*x)",
                        "Solver/Initial guess=zero", "Solver/Tolerance=1e-8"});
        EXPECT_LE(results.levels.back().iterations, 12) << resistance;
        expect_covers(find(results.inflows, "joint"), 1 / (0.6 + resistance),
                      1e-4 / (0.6 + resistance) + 1e-6);
      }
  }

  TEST_P(Contacts, RepeatWithTheBox)
  {
    // The source's heat crosses both contacts of its layer, and a reaction
    // takes it.
    const Results results =
      solve(unit_box(2, 2, 4) +
            Entries{"Mesh/Periodic=x, y", "Material a/Region=x < 0.5",
                    "Material a/Source=2", "Material b/Region=x > 0.5",
                    "Material b/Reaction=1", "Contact joint/Between=a, b",
                    "Contact joint/Resistance=3", "Probe p/Position=0.25, 0",
                    "Measure top/Kind=maximum"});
    EXPECT_NEAR(results.inflows[0].quantity.value, 1, 1e-7);
    const double peak = 0.5 / std::tanh(0.25) + 1.5 + 1. / 16;
    expect_covers(results.probes[0].quantity, peak, 1e-5);
    expect_covers(results.measures[0].quantity, peak, 1e-5);
  }

  TEST_P(Contacts, LetTwoLumpsEvenOutInTime)
  {
    const Results results = solve(
      unit_box(1, 2, 2) +
      Entries{"Equation/Diffusion=1e7", "Material a/Region=x < 0.5",
              "Material b/Region=x > 0.5", "Material a/Source=100*(t < 0.01)",
              "Contact joint/Between=a, b",
              "Contact joint/Resistance=if(t < 0.5, 1e20, 4)", "Time/End=1.5",
              "Time/Step=0.01"});
    EXPECT_NEAR(results.inflows[0].quantity.best, std::exp(-1.) / 4, 1e-5);
  }

  TEST(ContactsOnGmshMeshes, FollowARoundFace)
  {
    const std::string mesh =
      mesh_entry("SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 0, 2}; Disk(2) "
                 "= {0, 0, 0, 1};\n"
                 "BooleanFragments{ Surface{1, 2}; Delete; }{} "
                 "Mesh.MeshSizeMin = 0.8; Mesh.MinimumCirclePoints = 9;\n"
                 "Physical Surface(\"core\") = {2}; Physical Surface(\"all "
                 "cells\") = Surface{:};\n"
                 "Physical Curve(\"gap\") = Boundary{ Surface{2}; };");
    for (const char *engine :
         {"Solver/Engine=patches", "Solver/Engine=assembled"})
      expect_covers(
        solve({mesh, engine, "Mesh/Refinements=4",
               "Material core/Total source=2*pi", "Contact gap/Resistance=0.7",
               "Boundary all/Value=0", "Probe p/Position=0, 0"})
          .probes[0]
          .quantity,
        std::log(2.) + 0.7 + 0.5, 1e-3);
  }

  TEST(ContactInput, IsRefusedWhereUWouldHaveTwoValues)
  {
    const Entries plates = halves(2, 'x', "1");
    for (const auto &[entries, message] :
         std::vector<std::pair<Entries, std::string>>{
           {{"Probe p/Position=0.5, 0.5"}, "lies on Contact joint"},
           {{"Point source s/Position=0.5, 0.2", "Point source s/Strength=1"},
            "lies on Contact joint"},
           {{"Contact joint/Resistance=y - 0.5"}, "Resistance"},
           {{"Contact joint/Resistance="}, "missing"},
           {{"Contact joint/Between=a, c"}, "no Material \"c\""},
           {{"Contact joint/Between=", "Contact joint/Faces=ymin"},
            "one side only"},
           {{"Contact xmin/Between=b, a", "Contact xmin/Resistance=1"},
            "later contacts"}})
      EXPECT_THAT(refusal([&, &entries = entries] { solve(plates + entries); }),
                  HasSubstr(message));
  }
} // namespace excmg::test
