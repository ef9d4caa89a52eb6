#include "support.h"

// Several problems on one discretization, as a study has them.
namespace excmg::test
{
  namespace
  {
    Problem on_layers(const Entries &entries)
    {
      return problem_of(
        unit_box(2, 2, 4) +
        Entries{"Material top/Region=y > 0.5", "Material top/Diffusion=3",
                "Solver/Tolerance=1e-12", "Solver/Iteration=multigrid-CG"} +
        entries);
    }
  } // namespace

  EXCMG_ON_EACH_ENGINE(ManyLoads);

  TEST_P(ManyLoads, ShareOneMatrixAndItsMultigridAndAreReciprocal)
  {
    const auto pole = [&](const std::string &source, const std::string &probe) {
      return on_layers(engine() + Entries{"Boundary xmin/Value=0",
                                          "Point source s/Strength=1",
                                          "Point source s/Position=" + source,
                                          "Probe p/Position=" + probe});
    };
    const Problem  there          = pole("0.3, 0.2", "0.8, 0.9");
    const Problem  back           = pole("0.8, 0.9", "0.3, 0.2");
    Discretization discretization = discretize(there, world());
    Observer       nobody;
    Cascade        first(there, discretization, nobody);
    Cascade        second(back, discretization, nobody);

    const double potential = first.run(4).probes[0].quantity.value;
    EXPECT_GT(potential, 0.1);
    EXPECT_TRUE(
      discretization.matrix(4, back.equation)->inverses.any_is_set_up());
    EXPECT_NEAR(second.run(4).probes[0].quantity.value, potential, 1e-10);
    for (unsigned int l = 0; l <= 4; ++l)
      EXPECT_EQ(first.solved_stages()[l].matrix,
                second.solved_stages()[l].matrix);
  }

  TEST_P(ManyLoads, MayFixOtherNodesOfTheSameLevels)
  {
    // Along the layers the arithmetic mean conducts, and across them the
    // harmonic.
    const Problem along = on_layers(
      engine() + Entries{"Boundary xmin/Value=1", "Boundary xmax/Value=0",
                         "Boundary ymin/Flux=0", "Boundary ymax/Flux=0"});
    const Problem across = on_layers(
      engine() + Entries{"Boundary xmin/Flux=0", "Boundary xmax/Flux=0",
                         "Boundary ymin/Value=1", "Boundary ymax/Value=0"});
    Discretization discretization = discretize(along, world());
    Observer       nobody;
    EXPECT_NEAR(
      find(Cascade(along, discretization, nobody).run(4).inflows, "xmin").value,
      2, 1e-9);
    EXPECT_NEAR(
      find(Cascade(across, discretization, nobody).run(4).inflows, "ymin")
        .value,
      1.5, 1e-9);
  }

  TEST(Assertions, StopAVectorOfAnotherLevel)
  {
    const Problem  problem        = problem_of(unit_box(2, 2, 2));
    Discretization discretization = discretize(problem, world());
    const Level   &level          = discretization.hierarchy().level(2);
    Vector         fine           = Vector::zeros(level.space());
    EXPECT_THROW(fine.add(1, level.inject(fine)), std::logic_error);
    EXPECT_THROW(level.interpolate(fine, Interpolation::linear),
                 std::logic_error);
  }
} // namespace excmg::test
