#include <excmg/assembled/engine.h>
#include <excmg/lattice/engine.h>
#include <excmg/driver/memory.h>
#include <excmg/driver/solve.h>

namespace excmg
{
  namespace
  {
    std::unique_ptr<Hierarchy> make_hierarchy(const Problem      &problem,
                                              const Communicator &communicator)
    {
      return (problem.solver.engine == Engine::lattice ?
                lattice::make_hierarchy :
                assembled::make_hierarchy)(problem, communicator);
    }
  } // namespace

  Solution::Solution(const Problem      &problem,
                     const Communicator &communicator,
                     Observer           &observer)
    : problem(problem)
    , finest(finest_level_in_memory(problem, communicator))
    , hierarchy(make_hierarchy(problem, communicator))
  {
    outcome = problem.time ?
                evolution.emplace(problem, *hierarchy, observer).run(finest) :
                cascade.emplace(problem, *hierarchy, observer).run(finest);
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
    constexpr double most_nodes = 300000;
    unsigned int     finest     = finest_level_in_memory(problem, communicator);
    while (finest > 0 && problem.domain.n_nodes(finest) > most_nodes)
      --finest;
    const std::unique_ptr<Hierarchy> hierarchy =
      make_hierarchy(problem, communicator);
    if (problem.time)
      Evolution(problem, *hierarchy, observer).check(finest);
    else
      Cascade(problem, *hierarchy, observer).check(finest);
  }
} // namespace excmg
