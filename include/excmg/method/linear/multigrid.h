#pragma once

#include <excmg/method/level/operator.h>

namespace excmg
{
  /// A multigrid cycle over an operator and its Galerkin coarsenings.
  class Multigrid
  {
  public:
    struct Cycle
    {
      /// Gauss-Seidel sweeps before and after. Without them, the smoother is a
      /// Chebyshev polynomial, which vectorizes and keeps the cycle symmetric.
      std::optional<std::array<unsigned int, 2>> sweeps;

      /// 1 for a V-cycle, 2 for a W-cycle.
      unsigned int n_visits = 1;
    };

    Multigrid(const Operator &top, bool singular, const Cycle &cycle);

    /// One cycle on A x = b, from x = 0.
    void apply(Vector &x, const Vector &b) const { run(0, x, b); }

  private:
    const Operator &on(std::size_t depth) const
    {
      return depth == 0 ? top : *coarsenings[depth - 1].coarse;
    }
    void run(std::size_t depth, Vector &x, const Vector &b) const;
    void
    smooth(std::size_t depth, Vector &x, const Vector &b, bool before) const;
    void correct(std::size_t depth, Vector &x, const Vector &b) const;

    const Operator         &top;
    Cycle                   cycle;
    std::vector<Coarsening> coarsenings;
    Preconditioner          coarsest;
  };
} // namespace excmg
