#include <excmg/method/discretization.h>

namespace excmg
{
  Discretization::Discretization(std::unique_ptr<Hierarchy> engine)
    : engine(std::move(engine))
  {
  }

  std::shared_ptr<SystemMatrix> Discretization::matrix(const unsigned int level,
                                                       const Equation &equation)
  {
    EXCMG_ASSERT(!equation.is_nonlinear(),
                 "Only a linear equation has one matrix for all its loads.");
    std::shared_ptr<SystemMatrix> &kept = matrices[level];
    if (!kept || !kept->serves(equation))
      {
        // The old one goes first, so that the two never take memory together.
        kept.reset();
        kept = std::make_shared<SystemMatrix>(engine->level(level), equation,
                                              nullptr);
      }
    return kept;
  }
} // namespace excmg
