// Hundreds of sections take other paths than a few do.

#include <excmg/formula/evaluator.h>
#include <excmg/formula/material_choice.h>

#include "support.h"

namespace excmg::test
{
  TEST(ManyMaterials, CostEachPointOnlyItsOwnFormula)
  {
    constexpr std::size_t n        = 100;
    std::size_t           n_points = 0;
    const auto            counter  = std::make_shared<ExternalFunction>();
    counter->evaluate = [&](const std::size_t                  size,
                            const ExternalFunction::Arguments &in,
                            double                            *out) {
      n_points += size;
      std::copy_n(in[0], size, out);
    };
    std::vector<Formula> choices;
    choices.reserve(n);
    for (std::size_t m = 0; m < n; ++m)
      choices.push_back(Formula::call(
        counter, {Formula::variable(0) + static_cast<double>(m), 0, 0, 0}));

    Evaluator evaluator({by_material(choices)});
    evaluator.resize(n);
    for (std::size_t i = 0; i < n; ++i)
      {
        evaluator.set_row(0)[i] = 1000. * static_cast<double>(i);
        evaluator.set_row(variable::material)[i] =
          static_cast<double>(7 * i % n);
      }
    evaluator.evaluate();
    for (std::size_t i = 0; i < n; ++i)
      EXPECT_EQ(evaluator.result(0)[i], 1000 * i + 7 * i % n);
    EXPECT_EQ(n_points, n);
  }

  EXCMG_ON_EACH_ENGINE(ManySections);

  TEST_P(ManySections, OfMaterialsConductInSeries)
  {
    constexpr int n          = 200;
    Entries       entries    = {"Mesh/X=0, 200",         "Mesh/Y=0, 1",
                                "Mesh/Cells=200, 2",     "Mesh/Refinements=1",
                                "Boundary xmin/Value=1", "Boundary xmax/Value=0",
                                "Solver/Tolerance=1e-12"};
    double        resistance = 0;
    for (int m = 0; m < n; ++m)
      {
        entries.push_back(
          fmt::format("Material {0}/Region=floor(x) == {0}", m));
        entries.push_back(fmt::format("Material {}/Diffusion={}{}", m,
                                      1 + m % 7, m % 3 == 0 ? "; 1 + y" : ""));
        resistance += 1. / (1 + m % 7);
      }
    EXPECT_NEAR(find(solve(entries).inflows, "xmin").value * resistance, 1,
                1e-8);
    EXPECT_THAT(
      problem_of(entries + Entries{"Material cut/Region=x > 77 && x < 78.9"})
        .warnings,
      warns_of("78.9"));
  }

  TEST_P(ManySections, OfBoundariesEachTakeTheirOwnFlow)
  {
    constexpr int n       = 100;
    Entries       entries = {"Mesh/X=0, 100",
                             "Mesh/Y=0, 1",
                             "Mesh/Cells=100, 2",
                             "Mesh/Refinements=1",
                             "Equation/Diffusion=x; 1 + x",
                             "Equation/Source=0",
                             "Boundary ymin/Value=0",
                             "Solver/Tolerance=1e-12"};
    for (int b = 0; b < n; ++b)
      for (const std::string &entry :
           Entries{"Faces=ymax", "Value=1",
                   fmt::format("Where=x > {0} && x < {0} + 1", b)})
        entries.push_back(fmt::format("Boundary {}/{}", b, entry));

    // u = y, so 1 + x comes in.
    const Results results = solve(entries);
    for (int b = 0; b < n; ++b)
      EXPECT_NEAR(find(results.inflows, std::to_string(b)).value, b + 1.5,
                  1e-7);
    EXPECT_THAT(
      problem_of(entries + Entries{"Boundary 99/Where=x > 98.9"}).warnings,
      warns_of("98.9"));
  }
} // namespace excmg::test
