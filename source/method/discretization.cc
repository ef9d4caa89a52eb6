#include <excmg/method/discretization.h>

namespace excmg
{
  Discretization::Discretization(std::unique_ptr<Hierarchy> engine)
    : engine(std::move(engine))
  {
  }

  std::shared_ptr<SystemMatrix>
  Discretization::matrix(const unsigned int    level,
                         const Equation       &equation,
                         const SolverSettings &settings)
  {
    EXCMG_ASSERT(!equation.is_nonlinear(),
                 "Only a linear equation has one matrix for all its loads.");
    std::shared_ptr<SystemMatrix> &kept = matrices[level];
    if (!kept || !kept->serves(equation))
      {
        // The old one goes first, so that the two never take memory together.
        kept.reset();
        const Level &on = engine->level(level);
        kept            = std::make_shared<SystemMatrix>(
          on, equation, nullptr, 0,
          settings.leaves_all_to_multigrid() ?
                       on.discretize_for_multigrid(equation) :
                       nullptr);
      }
    return kept;
  }
} // namespace excmg
