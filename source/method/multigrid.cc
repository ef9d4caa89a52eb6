#include <excmg/method/multigrid.h>

namespace excmg
{
  namespace
  {
    /// The reciprocal of root @p k of the Chebyshev polynomial on the part of
    /// the spectrum of B^-1 A that coarser grids cannot see.
    double chebyshev_weight(const unsigned int k, const unsigned int degree)
    {
      static const double lowest = getenv("LO") ? atof(getenv("LO")) : 0.15;
      return 2 / (1 + lowest + (1 - lowest) * std::cos(M_PI * (2 * k + 1) / (2 * degree)));
    }
  } // namespace

  Multigrid::Multigrid(const Operator &top, const bool singular, const Cycle &cycle)
    : top(top)
    , cycle(cycle)
  {
    while (auto next = on(coarsenings.size()).coarsen())
      coarsenings.push_back(std::move(*next));
    const Operator &last = on(coarsenings.size());
    coarsest = last.is_small() ? last.factorization(singular) : last.algebraic_multigrid(singular);
  }

  void Multigrid::smooth(const std::size_t depth, Vector &x, const Vector &b, const bool before) const
  {
    const Operator &a = on(depth);
    if (cycle.sweeps)
      {
        if (before)
          x.assign([](long) { return 0.; });
        for (unsigned int sweep = 0; sweep < (*cycle.sweeps)[before ? 0 : 1]; ++sweep)
          a.gauss_seidel(x, b, true);
        return;
      }

    static const unsigned int degree = getenv("DEG") ? atoi(getenv("DEG")) : 2;
    Vector next = Vector::blank(a.space());
    for (unsigned int k = 0; k < degree; ++k)
      if (before && k == 0)
        a.inverse_bound().apply(x, b, chebyshev_weight(k, degree));
      else
        {
          a.relax(next, b, x, chebyshev_weight(k, degree));
          std::swap(x, next);
        }
  }

  void Multigrid::correct(const std::size_t depth, Vector &x, const Vector &b) const
  {
    const Operator &coarse   = on(depth + 1);
    const Transfer &transfer = *coarsenings[depth].transfer;
    Vector          coarse_b = Vector::blank(coarse.space());
    Vector          coarse_x = Vector::blank(coarse.space());
    {
      Vector r = Vector::blank(x.space());
      on(depth).residual(r, b, x);
      transfer.restrict(coarse_b, r);
    }
    run(depth + 1, coarse_x, coarse_b);

    // Twice on a grid that is hardly smaller would cost exponentially much.
    const bool much_smaller = 2.5 * coarse.space()->n_nodes < x.space()->n_nodes;
    if (cycle.n_visits > 1 && much_smaller && depth + 1 < coarsenings.size())
      {
        Vector more = Vector::blank(coarse.space());
        coarse.residual(coarse_b, coarse_b, coarse_x);
        run(depth + 1, more, coarse_b);
        coarse_x.add(1, more);
      }
    transfer.prolong(x, coarse_x);
  }

  void Multigrid::run(const std::size_t depth, Vector &x, const Vector &b) const
  {
    if (depth == coarsenings.size())
      return coarsest(x, b);
    smooth(depth, x, b, true);
    correct(depth, x, b);
    smooth(depth, x, b, false);
  }
} // namespace excmg
