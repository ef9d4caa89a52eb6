#include <excmg/method/linear/schedule.h>

#include "support.h"

namespace excmg::test
{
  EXCMG_ON_EACH_ENGINE(AutomaticTolerance);

  TEST_P(AutomaticTolerance, KeepsTheFourthOrderErrorOfExactSolves)
  {
    const Entries entries =
      unit_box(2, 4, 6) + Entries{"Equation/Source=3*exp(x)*sin(2*y)",
                                  "Equation/Exact solution=exp(x)*sin(2*y)",
                                  "Boundary all/Value=exp(x)*sin(2*y)"};
    const double converged = solve(entries + Entries{"Solver/Tolerance=1e-14"})
                               .levels.back()
                               .extrapolated_error->rms;
    for (const char *iteration :
         {"automatic", "Jacobi-CG", "multigrid-CG", "AMG-CG", "V-cycle"})
      EXPECT_NEAR(
        solve(entries + Entries{std::string("Solver/Iteration=") + iteration})
            .levels.back()
            .extrapolated_error->rms /
          converged,
        1, 0.2)
        << iteration;
  }

  TEST(Multigrid, NeedsNoMoreStepsAsHardProblemsAreRefined)
  {
    const std::map<std::string, Entries> problems = {
      {"odd counts", {"Mesh/Cells=7, 5, 3"}},
      {"a thin plate", {"Mesh/Z=0, 1e-3"}},
      {"a needle", {"Mesh/X=0, 1e-3", "Mesh/Y=0, 1e-3"}},
      {"anisotropy", {"Equation/Diffusion=1; 1e2; 1e-2"}},
      {"a graded grid", {"Mesh/Stretch=x^2; y^3; z"}},
      {"a material with cooled faces",
       {"Material m/Region=x < 0.4", "Material m/Diffusion=50",
        "Boundary ymax/Transfer coefficient=1e3*(1 + z)"}},
      {"a small contact", {"Boundary zmin/Where=x < 0.2 && y < 0.2"}},
      {"inclusions",
       {"Equation/Diffusion=10^(4*(abs(x - 0.5) < 0.1 && abs(z - 0.5) < 0.3) - "
        "4*(abs(y - 0.3) < 0.1))"}},
      {"a rough field",
       {"Equation/Diffusion=10^(2*sin(1e3*sin(floor(10*x) + 17*floor(10*y) + "
        "131*floor(10*z))))"}}};
    for (const auto &[name, entries] : problems)
      {
        const Results results =
          solve(unit_box(3, 5, 3) +
                Entries{"Equation/Source=1", "Boundary zmin/Value=x",
                        "Solver/Iteration=multigrid-CG",
                        "Solver/Initial guess=zero", "Solver/Tolerance=1e-8"} +
                entries);
        EXPECT_LE(results.levels[3].iterations, 25) << name;
        EXPECT_LE(results.levels[3].iterations,
                  results.levels[2].iterations + 3)
          << name;
      }
  }

  // A multigrid in floats is as quick as a step of Jacobi-CG, unless it needs
  // stencils.
  TEST(AutomaticIteration, StaysWithJacobiWhileThatIsQuickAndLeavesItWhenNot)
  {
    const auto steps = [](const Entries &entries, const char *iteration) {
      return solve(unit_box(3, 8, 3) + entries +
                   Entries{"Boundary all/Value=exp(x)*sin(y)",
                           std::string("Solver/Iteration=") + iteration})
        .levels.back()
        .iterations;
    };
    const Entries close = {"Equation/Diffusion=1; 1; 1; 0; 0; 1e-9",
                           "Solver/Tolerance=5e-8"};
    EXPECT_GT(steps(close, "Jacobi-CG"), steps(close, "multigrid-CG"));
    EXPECT_EQ(steps(close, "automatic"), steps(close, "Jacobi-CG"));
    const Entries far = {"Solver/Tolerance=1e-14"};
    EXPECT_LT(3 * steps(far, "automatic"), steps(far, "Jacobi-CG"));
  }

  TEST(Schedules, FollowTheirFormulas)
  {
    SolverSettings settings;
    settings.steps    = {4};
    settings.schedule = Schedule::geometric;
    settings.growth   = 2.5;
    EXPECT_EQ(scheduled_iterations(settings, 6, 6, 0.5), 4);
    EXPECT_EQ(scheduled_iterations(settings, 3, 6, 0.5), 63);

    // L0 = floor(min((10 log 4 + log 4 - 4 log 2) / log 64, 5)) = 3.
    settings.schedule = Schedule::economical;
    settings.growth   = 4;
    EXPECT_EQ(scheduled_iterations(settings, 2, 10, 0.5), (10 - 3) * 64);
    EXPECT_EQ(scheduled_iterations(settings, 4, 10, 0.5), 4 * 4096);
  }
} // namespace excmg::test
