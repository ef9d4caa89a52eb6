#include <excmg/assembled/engine.h>
#include <excmg/driver/memory.h>
#include <excmg/driver/solve.h>
#include <excmg/lattice/engine.h>
#include <excmg/method/coupling/coupled_level.h>
#include <excmg/method/periodic/closed_level.h>
#include <excmg/patches/engine.h>

namespace excmg
{
  Discretization discretize(const Problem      &problem,
                            const Communicator &communicator)
  {
    EXCMG_ASSERT(problem.solver.engine != Engine::voxels,
                 "The engine has levels.");
    const auto make_hierarchy =
      problem.solver.engine == Engine::lattice ? lattice::make_hierarchy :
      problem.solver.engine == Engine::patches ? patches::make_hierarchy :
                                                 assembled::make_hierarchy;
    return Discretization(
      couple(periodic::close(make_hierarchy(problem, communicator), problem),
             problem));
  }

  void describe_run(const Problem      &problem,
                    const Communicator &communicator,
                    Results            &results)
  {
    results.engine  = name_of(problem.solver.engine);
    results.ranks   = communicator.size();
    results.threads = n_threads();
    results.volume  = problem.domain.volume();
  }

  Solution::Solution(const Problem      &problem,
                     const Communicator &communicator,
                     Observer           &observer)
    : problem(problem)
    , finest(finest_level_in_memory(problem, communicator))
    , discretization(discretize(problem, communicator))
  {
    outcome = problem.time ?
                evolution.emplace(problem, discretization.hierarchy(), observer)
                  .run(finest) :
                cascade.emplace(problem, discretization, observer).run(finest);
    describe_run(problem, communicator, outcome);
    if (problem.domain.mesh().curvature() != nullptr ||
        problem.domain.is_axisymmetric)
      outcome.volume =
        sum_of(stages().back().level.integrate(Field(1), nullptr));
  }

  void check(const Problem      &problem,
             const Communicator &communicator,
             Observer           &observer)
  {
    // Every engine builds a level of this size within a few seconds.
    constexpr double most_nodes = 300000;
    unsigned int     finest     = finest_level_in_memory(problem, communicator);
    while (finest > 0 && problem.domain.n_nodes(finest) > most_nodes)
      --finest;
    Discretization discretization = discretize(problem, communicator);
    if (problem.time)
      Evolution(problem, discretization.hierarchy(), observer).check(finest);
    else
      Cascade(problem, discretization, observer).check(finest);
  }
} // namespace excmg
