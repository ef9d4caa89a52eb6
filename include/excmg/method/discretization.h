#pragma once

#include <excmg/method/linear/system_matrix.h>

namespace excmg
{
  /**
   * An engine's levels of one domain, with the last matrix that was built on
   * each. Cascades that run on one Discretization share both. So a study with
   * many loads, such as the poles of a survey, assembles once and sets up one
   * multigrid.
   */
  class Discretization
  {
  public:
    explicit Discretization(std::unique_ptr<Hierarchy> engine);

    Hierarchy &hierarchy() { return *engine; }

    /// The matrix of a steady linear equation. It is built anew only if the
    /// last one on that level does not serve. The @p settings tell how it will
    /// be used.
    std::shared_ptr<SystemMatrix> matrix(unsigned int          level,
                                         const Equation       &equation,
                                         const SolverSettings &settings = {});

  private:
    std::unique_ptr<Hierarchy>                            engine;
    std::map<unsigned int, std::shared_ptr<SystemMatrix>> matrices;
  };
} // namespace excmg
