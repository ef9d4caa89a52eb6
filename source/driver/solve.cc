#include <excmg/assembled/engine.h>
#include <excmg/driver/memory.h>
#include <excmg/driver/solve.h>
#include <excmg/lattice/engine.h>

namespace excmg
{
  Discretization discretize(const Problem      &problem,
                            const Communicator &communicator)
  {
    return Discretization((problem.solver.engine == Engine::lattice ?
                             lattice::make_hierarchy :
                             assembled::make_hierarchy)(problem, communicator));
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
    outcome.engine =
      problem.solver.engine == Engine::lattice ? "lattice" : "assembled";
    outcome.ranks   = communicator.size();
    outcome.threads = n_threads();
    outcome.volume  = problem.domain.volume();
  }

  void check(const Problem      &problem,
             const Communicator &communicator,
             Observer           &observer)
  {
    // Either engine builds a level of this size within a few seconds.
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
