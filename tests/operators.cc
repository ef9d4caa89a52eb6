// The lattice's matrices that are not stored whole, beside those that are.

#include <excmg/lattice/assembly/smoothness.h>
#include <excmg/lattice/engine.h>

#include "support.h"

namespace excmg::test
{
  namespace
  {
    /// Just enough nodes for a twin.
    const Entries smooth =
      unit_box(3, 1, 1) + Entries{"Mesh/Cells=25, 24, 23",
                                  "Equation/Diffusion=exp(x*y + z)",
                                  "Boundary xmin/Value=sin(3*y) + z"};

    void expect_same_matrix(const Level    &level,
                            const Operator &a,
                            const Operator &expected)
    {

      const Formula x       = Formula::variable(0);
      const Vector  u       = level.sample(Formula(
               Operation::sin,
               {40 * x * x + 70 * Formula::variable(1) * (x + Formula::variable(2))}));
      Vector        product = Vector::blank(u.space());
      Vector        wanted  = Vector::blank(u.space());
      EXPECT_NEAR(a.apply(product, u) / expected.apply(wanted, u), 1, 1e-13);
      const double size = norms(wanted).max;
      EXPECT_LT(distance(product, wanted).max, 1e-13 * size);
      EXPECT_LT(a.residual_norm(nullptr, wanted, u), 1e-13 * l2_norm(wanted));
      a.add_product(product, u);
      product.add(-2, wanted);
      EXPECT_LT(norms(product).max, 1e-13 * size);
      EXPECT_THAT(a.fixed_rows(u),
                  testing::Pointwise(testing::DoubleNear(1e-13 * size),
                                     expected.fixed_rows(u)));
    }
  } // namespace

  TEST(Twins, LeaveTheMatrixThatOfTheGaussRule)
  {
    for (const Entries &entries :
         {Entries{}, Entries{"Equation/Diffusion=1 + x*y; 2; 3 + sin(z)",
                             "Equation/Reaction=50*(x - y)^2",
                             "Mesh/Stretch=x; y*(1 + y)/2; z",
                             "Boundary ymax/Transfer coefficient=3 + x",
                             "Boundary zmin/Where=x > 0.4 && y < 0.5",
                             "Boundary zmin/Value=1"}})
      {
        const Problem problem   = problem_of(smooth + entries);
        const auto    hierarchy = lattice::make_hierarchy(problem, world());
        const Level  &level     = hierarchy->level(1);
        const auto    a = level.discretize_for_multigrid(problem.equation);
        ASSERT_NE(&a->twin(), a.get());
        expect_same_matrix(level, *a,
                           *level.discretize(problem.equation, nullptr));
      }
  }

  TEST(Twins, AreOnlyForCoefficientsThatVaryLittleOverACell)
  {
    for (const auto &[diffusion, suits] :
         std::map<std::string, bool>{{"1 + abs(x - 0.3)", true},
                                     {"2", false},
                                     {"x < 0.3 ? 1 : 1.01", false},
                                     {"2 + sin(200*y)", false},
                                     {"2 + tanh(1000*(z - 0.402))", false},
                                     {"1 + x; 1; 1; 0.1; 0; 0", false}})
      {
        const Problem problem =
          problem_of(smooth + Entries{"Equation/Diffusion=" + diffusion});
        EXPECT_EQ(lattice::suits_twin(problem.domain, problem.equation, 1),
                  suits)
          << diffusion;
      }
  }

  // The second coefficient has a peak on one Gauss point, which neither the
  // twin nor the sample of cells sees.
  TEST(Twins, GiveTheSolutionOfTheStencilEvenWhereTheyAreFarFromIt)
  {
    const std::string peak = fmt::format(
      "1 + 300*exp(-1e6*((x - {}/50)^2 + (y - {}/48)^2 + (z - {}/46)^2))",
      20 + gauss_points[0], 20 + gauss_points[1], 20 + gauss_points[0]);
    for (const auto &[diffusion, most_iterations] :
         {std::pair<std::string, unsigned int>{"exp(x*y + z)", 8}, {peak, 40}})
      {
        const Entries entries =
          smooth + Entries{"Equation/Diffusion=" + diffusion,
                           "Boundary xmax/Transfer coefficient=2",
                           "Solver/Tolerance=1e-13",
                           "Probe p/Position=0.4, 0.42, 0.44"};
        const Problem problem = problem_of(entries);
        ASSERT_TRUE(lattice::suits_twin(problem.domain, problem.equation, 1));
        const Results results = solve(entries);
        const Results stored =
          solve(entries + Entries{"Solver/Iteration=Jacobi-CG"});
        EXPECT_TRUE(results.converged);
        EXPECT_LE(results.levels[1].iterations, most_iterations);
        EXPECT_NEAR(results.probes[0].quantity.value,
                    stored.probes[0].quantity.value, 1e-10);
        EXPECT_NEAR(find(results.inflows, "xmin").value,
                    find(stored.inflows, "xmin").value, 1e-10);
      }
  }

  // Two voids touch at an edge, so the solid does too.
  TEST(StepMatrices, AreTheSameAssembledWholeOrKeptApart)
  {
    const Problem problem = problem_of(
      unit_box(3, 2, 2) +
      Entries{"Equation/Diffusion=1 + x*y", "Equation/Capacity=2 + z",
              "Material gaps/Region=(x < 0.5) == (y < 0.5) && z < 0.5",
              "Material gaps/Void=true", "Boundary xmin/Value=1",
              "Boundary ymin/Transfer coefficient=3", "Time/End=1"});
    const auto   hierarchy = lattice::make_hierarchy(problem, world());
    const Level &level     = hierarchy->level(2);
    const auto   sum =
      level.discretize(problem.equation, nullptr)
        ->plus(70, *level.discretize(problem.equation.mass_term(), nullptr));
    const auto whole =
      level.discretize(problem.equation.with_storage(70), nullptr);
    expect_same_matrix(level, *sum, *whole);
    EXPECT_NEAR(
      sum->inverse_diagonal().least_ratio_to(whole->inverse_diagonal()), 1,
      1e-13);
    EXPECT_NEAR(
      whole->inverse_diagonal().least_ratio_to(sum->inverse_diagonal()), 1,
      1e-13);
  }

  // In 1D the nodal values are exact if the load is. Here the condition number
  // is 1e11, and with the layer 1e17.
  TEST(Lines, AreSolvedAtOnceAndToTheLastDigits)
  {
    const std::vector<Entries> problems = {
      {"Equation/Source=6*x", "Boundary xmin/Value=0", "Boundary xmax/Flux=-3",
       "Equation/Exact solution=-x^3"},
      {"Equation/Source=2", "Boundary all/Flux=-1",
       "Equation/Exact solution=x*(1 - x) - 1/6"},
      {"Material layer/Region=x > 0.5", "Material layer/Diffusion=1e6",
       "Boundary xmin/Value=0", "Boundary xmax/Flux=1",
       "Equation/Exact solution=x < 0.5 ? x : 0.5 + (x - 0.5)/1e6"}};
    for (const Entries &entries : problems)
      {
        const Results results = solve(unit_box(1, 300000, 0) + entries);
        EXPECT_LE(results.levels[0].iterations, 3) << entries.back();
        EXPECT_LT(results.levels[0].error->max, 1e-10) << entries.back();
      }
  }
} // namespace excmg::test
