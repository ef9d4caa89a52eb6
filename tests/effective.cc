// Effective properties: their bounds on random images, and closed forms.

#include <excmg/base/machine/threads.h>

#include "random_image.h"

namespace excmg::test
{
  namespace
  {
    using testing::AllOf;
    using testing::HasSubstr;

    EffectiveResults effective(const Entries &entries)
    {
      const Results results =
        solve(Entries{"Effective/Directions=all"} + entries);
      return results.effective.value();
    }

    void expect_between(const BoundedQuantity &quantity,
                        const double           exact,
                        const double           widest_share)
    {
      ASSERT_TRUE(quantity.lower && quantity.upper);
      EXPECT_LE(*quantity.lower, exact);
      EXPECT_GE(*quantity.upper, exact);
      expect_covers(quantity, exact, widest_share * std::abs(exact));
    }

    /// Voids, two phases, a diagonal tensor, flat voxels and both kinds of
    /// sides, in turn.
    Entries random_case(const unsigned int seed)
    {
      const unsigned int dim = 2 + seed % 2;
      return Labels::random(seed, dim, 1 + seed % 4).entries() +
             Entries{
               "Image/Conducting=label > 0",
               std::array{"Equation/Diffusion=3",
                          "Equation/Diffusion=if(label == 1, 1, 1e3)",
                          dim == 2 ?
                            "Equation/Diffusion=label; 7/label" :
                            "Equation/Diffusion=label; 7/label; 0.1"}[seed % 3],
               seed % 7 > 1 ? "Image/Voxel size=1e-6" :
               dim == 2     ? "Image/Voxel size=1, 5" :
                              "Image/Voxel size=1, 5, 0.3",
               seed / 2 % 2 == 0 ? "Effective/Sides=insulated" :
                                   "Effective/Sides=periodic"};
    }

    unsigned int n_seeds(const unsigned int alone)
    {
      return world().size() == 1 ? alone : alone / 4;
    }

    /// A slab of each label along x, with those diffusions.
    Entries layers(const std::string &diffusion)
    {
      Labels labels{3, {6, 3, 2}, ""};
      for (unsigned int row = 0; row < 6; ++row)
        labels.bytes += std::string("\1\2\2\1\1\1");
      return labels.entries() + Entries{"Equation/Diffusion=" + diffusion};
    }
  } // namespace

  TEST(Bounds, OfAllLevelsOverlapAndNarrowOnRandomImages)
  {
    for (unsigned int seed = 1; seed <= n_seeds(84); ++seed)
      for (const auto &[name, k] :
           effective(random_case(seed) + Entries{"Mesh/Refinements=2"})
             .diffusion)
        {
          SCOPED_TRACE(fmt::format("seed {}, {}", seed, name));
          const std::vector<double> &lower = k.lower_by_level;
          const std::vector<double> &upper = k.upper_by_level;
          EXPECT_LE(*std::max_element(lower.begin(), lower.end()),
                    *std::min_element(upper.begin(), upper.end()));
          if (name[0] != name[1])
            continue;
          EXPECT_LE(k.two_point.value(), lower.back() * (1 + 1e-6));
          for (std::size_t l = 1; l < lower.size(); ++l)
            EXPECT_LE(upper[l] - lower[l],
                      0.95 * (upper[l - 1] - lower[l - 1]) + 1e-7 * upper[l]);
        }
  }

  TEST(Bounds, HoldWhateverTheIterationLeft)
  {
    for (unsigned int seed = 1; seed <= n_seeds(40); ++seed)
      {
        const Entries entries =
          random_case(seed) + Entries{"Mesh/Refinements=1"};
        const EffectiveResults sharp =
          effective(entries + Entries{"Mesh/Refinements=2"});
        for (const Entries &rough :
             {Entries{"Solver/Maximum iterations=1"},
              Entries{"Solver/Tolerance=0.7"},
              Entries{"Solver/Exact levels=0", "Solver/Steps=1",
                      "Solver/Initial guess=zero"}})
          for (const auto &[name, k] : effective(entries + rough).diffusion)
            {
              EXPECT_LE(k.lower.value(), sharp.diffusion.at(name).upper.value())
                << seed << name << rough[0];
              EXPECT_GE(k.upper.value(), sharp.diffusion.at(name).lower.value())
                << seed << name << rough[0];
            }
      }
  }

  // In 2D, turning the flux by a right angle makes it the gradient of the
  // medium 1 / k.
  TEST(Bounds, ObeyKellersDuality)
  {
    for (unsigned int seed = 1; seed <= n_seeds(20); ++seed)
      {
        const Entries image =
          Labels::random(seed, 2, 3).entries() + Entries{"Mesh/Refinements=4"};
        const BoundedQuantity k =
          effective(image + Entries{"Equation/Diffusion=1 + 2*label"})
            .diffusion.at("xx");
        const BoundedQuantity dual =
          effective(image + Entries{"Equation/Diffusion=1/(1 + 2*label)"})
            .diffusion.at("yy");
        EXPECT_LE(k.lower.value() * dual.lower.value(), 1) << seed;
        EXPECT_GE(k.upper.value() * dual.upper.value(), 1) << seed;
        EXPECT_NEAR(k.best * dual.best, 1, 0.01) << seed;
      }
  }

  TEST(Bounds, AreTheSameOnAllEnginesAndWhereverAPeriodStarts)
  {
    for (unsigned int seed = 1; seed <= n_seeds(28); ++seed)
      {
        const Entries entries =
          random_case(seed) + Entries{"Mesh/Refinements=1"};
        const EffectiveResults reference = effective(entries);
        const auto expect_same           = [&](const EffectiveResults &results,
                                     const char             *how) {
          for (const auto &[name, k] : reference.diffusion)
            {
              const double size =
                reference.diffusion.at({name[0], name[0]}).value +
                reference.diffusion.at({name[1], name[1]}).value;
              EXPECT_NEAR(results.diffusion.at(name).value, k.value,
                                    1e-4 * size)
                << seed << name << how;
              EXPECT_NEAR(results.diffusion.at(name).lower.value(),
                                    k.lower.value(), 1e-3 * size)
                << seed << name << how;
            }
        };
        expect_same(effective(entries + Entries{"Solver/Engine=lattice"}),
                    "lattice");
        expect_same(effective(entries + Entries{"Solver/Engine=assembled"}),
                    "assembled");
        if (seed / 2 % 2 == 1)
          expect_same(
            effective(entries + Labels::random(seed, 2 + seed % 2, 1 + seed % 4)
                                  .shifted({1, 2, 1})
                                  .entries()),
            "shifted");
      }
  }

  TEST(Bounds, DoNotDependOnTheThreads)
  {
    const unsigned int threads = n_threads();
    const Entries      entries =
      Labels::random(3, 3, 3).entries() +
      Entries{"Image/Conducting=1, 2", "Mesh/Refinements=4",
              "Effective/Directions=z", "Effective/Sides=periodic"};
    set_n_threads(1);
    const BoundedQuantity alone = effective(entries).diffusion.at("zz");
    set_n_threads(3);
    const BoundedQuantity shared = effective(entries).diffusion.at("zz");
    set_n_threads(threads);
    EXPECT_GT(alone.lower, 0.);
    EXPECT_EQ(alone.lower, shared.lower);
    EXPECT_EQ(alone.upper, shared.upper);
  }

  TEST(Bounds, MeetAtTheMeansOfLayersAtAnyContrast)
  {
    for (const double high : {5., 1e6, 1e12})
      for (const char *sides :
           {"Effective/Sides=insulated", "Effective/Sides=periodic"})
        {
          const EffectiveResults results =
            effective(layers(fmt::format("if(label == 2, {}, 1)", high)) +
                      Entries{sides, "Mesh/Refinements=1"});
          const double harmonic = 3 / (2 + 1 / high);
          const double mean     = (2 + high) / 3;
          expect_between(results.diffusion.at("xx"), harmonic, 1e-4);
          expect_between(results.diffusion.at("zz"), mean, 1e-9);
          expect_between(results.tortuosity.at("x"), mean / harmonic, 1e-4);
        }
  }

  // A checkerboard conducts as the geometric mean.
  TEST(Bounds, HoldAtContrastsThatNoMeshResolves)
  {
    for (const double high : {1e8, 1e40})
      {
        const Results results = solve(
          Labels{2, {2, 2, 1}, std::string("\1\0\0\1", 4)}.entries() +
          Entries{fmt::format("Equation/Diffusion=if(label, {}, 1)", high),
                  "Effective/Directions=x", "Mesh/Refinements=3"});
        const BoundedQuantity k = results.effective.value().diffusion.at("xx");
        EXPECT_LE(k.lower.value(), std::sqrt(high));
        EXPECT_GE(k.upper.value(), std::sqrt(high));
        EXPECT_THAT(results.warnings, warns_of("times apart"));
      }
  }

  // Obnosov's closed form, for square holes on a quarter of the area.
  TEST(Bounds, AreRefinedUntilTheyMeetATarget)
  {
    const Entries holes =
      Labels{2, {2, 2, 1}, std::string("\1\1\1\0", 4)}.entries() +
      Entries{"Image/Conducting=1", "Effective/Directions=x",
              "Solver/Target relative error=1e-3"};
    const Results met = solve(holes + Entries{"Mesh/Refinements=12"});
    EXPECT_TRUE(met.converged);
    EXPECT_LT(met.levels.size(), 8U);
    expect_between(met.effective.value().diffusion.at("xx"), 1 / std::sqrt(3.),
                   1e-3);
    expect_between(met.effective.value().formation_factor.at("x"),
                   std::sqrt(3.), 1e-3);

    const Results missed = solve(holes + Entries{"Mesh/Refinements=1"});
    EXPECT_FALSE(missed.converged);
    EXPECT_THAT(missed.warnings, warns_of("Raise the cap"));
  }

  TEST(Effective, CountsOnlyPoresOnAPath)
  {
    // A channel along x, a closed pore, and a pore that touches that one at a
    // corner.
    const Entries image =
      Labels{2, {4, 4, 1}, std::string("\1\1\1\1\0\0\0\0\0\1\0\0\0\0\1\0", 16)}
        .entries() +
      Entries{"Image/Conducting=1", "Equation/Diffusion=2",
              "Effective/Directions=all"};
    const Results          results = solve(image);
    const EffectiveResults found   = results.effective.value();
    EXPECT_DOUBLE_EQ(found.porosity, 6. / 16);
    EXPECT_DOUBLE_EQ(found.connected_porosity.at("x"), 4. / 16);
    expect_between(found.diffusion.at("xx"), 0.5, 1e-9);
    expect_between(found.tortuosity.at("x"), 1.5, 1e-9);
    expect_between(found.formation_factor.at("x"), 4, 1e-9);
    EXPECT_EQ(found.diffusion.at("yy").upper, 0.);
    EXPECT_EQ(found.tortuosity.count("y"), 0U);
    EXPECT_THAT(results.warnings, warns_of("No path leads across along y"));
  }

  TEST(Effective, HasBarsButNoBoundsForASmoothDiffusionOrATensor)
  {
    const EffectiveResults smooth =
      effective(unit_box(2, 2, 4) + Entries{"Equation/Diffusion=1 + x"});
    EXPECT_FALSE(smooth.diffusion.at("xx").lower);
    expect_covers(smooth.diffusion.at("xx"), 1 / std::log(2.), 1e-4);
    expect_covers(smooth.tortuosity.at("x"), 1.5 * std::log(2.), 1e-4);

    // Layers that run along (1, -1), with the harmonic mean sqrt(3) across and
    // the mean 2 along.
    const EffectiveResults slanted = effective(
      unit_box(2, 4, 4) + Entries{"Equation/Diffusion=2 + sin(2*pi*(x + y))",
                                  "Effective/Sides=periodic"});
    expect_covers(slanted.diffusion.at("xx"), (std::sqrt(3.) + 2) / 2, 1e-3);
    expect_covers(slanted.diffusion.at("xy"), (std::sqrt(3.) - 2) / 2, 1e-3);

    const BoundedQuantity xy =
      effective(unit_box(2, 2, 2) + Entries{"Equation/Diffusion=3; 2; -0.5",
                                            "Effective/Sides=periodic"})
        .diffusion.at("xy");
    EXPECT_FALSE(xy.upper);
    EXPECT_NEAR(xy.value, -0.5, 1e-12);
  }

  TEST(Effective, HasBoundsFromTheLevelOnWhichAFormulaIsConstantInCells)
  {
    const BoundedQuantity k =
      effective(unit_box(1, 1, 3) +
                Entries{"Equation/Diffusion=if(x < 0.25, 1, 3)"})
        .diffusion.at("xx");
    EXPECT_TRUE(std::isnan(k.lower_by_level[1]));
    expect_between(k, 2, 1e-8);

    const Entries cut = unit_box(2, 4, 2) + Entries{"Material m/Region=x < 0.3",
                                                    "Material m/Diffusion=5"};
    EXPECT_FALSE(effective(cut).diffusion.at("xx").lower);
    EXPECT_FALSE(effective(cut).diffusion.at("xx").uncertainty);
  }

  TEST(Effective, RefusesWhatMakesNoSenseBesideIt)
  {
    for (const auto &[entry, named] :
         std::vector<std::pair<std::string, std::string>>{
           {"Boundary xmin/Value=1", "Boundary xmin"},
           {"Equation/Source=1", "Source"},
           {"Equation/Reaction=1", "Reaction"},
           {"Time/End=1", "Time/End"},
           {"Equation/Diffusion=1 + u^2", "Diffusion"},
           {"Mesh/Periodic=y", "Periodic"},
           {"Probe p/Position=0, 0", "Probe p"},
           {"Solver/Target error=1e-3", "Target error"},
           {"Effective/Directions=z", "axis z"}})
      EXPECT_THAT(refusal([&, entry = entry] {
                    problem_of(unit_box(2, 2, 1) +
                               Entries{"Effective/Directions=x", entry});
                  }),
                  AllOf(HasSubstr(named), HasSubstr("Effective")));
    EXPECT_THAT(refusal([] {
                  problem_of(unit_box(2, 2, 1) +
                             Entries{"Solver/Engine=voxels"});
                }),
                HasSubstr("Effective/Directions"));
    EXPECT_THAT(refusal([] { effective(layers("label - 1")); }),
                HasSubstr("positive"));
  }
} // namespace excmg::test
