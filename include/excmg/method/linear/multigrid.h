#pragma once

#include <excmg/method/level/operator.h>

namespace excmg
{
  /// What an Operator whose entries lie near 1 may offer besides, so that this
  /// cycle can run in single precision.
  class FloatSweeps
  {
  public:
    virtual ~FloatSweeps()                            = default;
    virtual void residual(FloatVector       &r,
                          const FloatVector &b,
                          const FloatVector &x) const = 0;
    virtual void relax(FloatVector       &dst,
                       const FloatVector &b,
                       const FloatVector &x,
                       double             weight) const           = 0;
  };

  /// The same for its Transfer.
  class FloatTransfer
  {
  public:
    virtual ~FloatTransfer() = default;
    virtual void restrict(FloatVector &coarse, FloatVector &fine) const = 0;
    virtual void prolong(FloatVector       &fine,
                         const FloatVector &coarse) const               = 0;
  };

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
    void apply(Vector &x, const Vector &b) const;

    /// The same in floats, if all grids offer them. @p norm is about that of b.
    void apply_in_floats(Vector &x, const Vector &b, double norm) const;

  private:
    const Operator &on(std::size_t depth) const
    {
      return depth == 0 ? top : *coarsenings[depth - 1].coarse;
    }
    template <typename Values>
    void run(std::size_t depth, Values &x, const Values &b) const;
    template <typename Values>
    void
    smooth(std::size_t depth, Values &x, const Values &b, bool before) const;
    template <typename Values>
    void correct(std::size_t depth, Values &x, const Values &b) const;
    void solve_coarsest(Vector &x, const Vector &b) const { coarsest(x, b); }
    void solve_coarsest(FloatVector &x, const FloatVector &b) const
    {
      precondition(coarsest, x, b);
    }

    const Operator         &top;
    Cycle                   cycle;
    std::vector<Coarsening> coarsenings;
    Preconditioner          coarsest;
  };
} // namespace excmg
