#include <excmg/method/linear/multigrid.h>

#include <utility>

namespace excmg
{
  namespace
  {
    /// The reciprocals of the roots of a Chebyshev polynomial on [lowest, 1],
    /// whose degree is enough to damp all of that about threefold.
    std::vector<double> chebyshev_weights(const double lowest)
    {
      EXCMG_ASSERT(lowest > 0 && lowest < 1,
                   "The smoother's interval lies inside (0, 1].");

      // A degree n damps by about cosh(2 n sqrt(lowest)), and cosh(1.7) is 2.8.
      constexpr double    degree_factor = 0.85;
      std::vector<double> weights(
        std::lround(std::max(degree_factor / std::sqrt(lowest), 2.)));
      for (std::size_t k = 0; k < weights.size(); ++k)
        weights[k] =
          2 / (1 + lowest +
               (1 - lowest) * std::cos(M_PI * (static_cast<double>(k) + 0.5) /
                                       static_cast<double>(weights.size())));
      return weights;
    }
  } // namespace

  Multigrid::Multigrid(const Operator &top,
                       const bool      singular,
                       const Cycle    &cycle)
    : top(top)
    , cycle(cycle)
  {
    while (auto next = on(coarsenings.size()).coarsen())
      coarsenings.push_back(std::move(*next));
    const Operator &last = on(coarsenings.size());
    coarsest             = last.is_small() ? last.factorization(singular) :
                                             last.algebraic_multigrid(singular);
  }

  void Multigrid::smooth(const std::size_t depth,
                         Vector           &x,
                         const Vector     &b,
                         const bool        before) const
  {
    const Operator &a = on(depth);
    if (cycle.sweeps)
      {
        if (before)
          x.assign([](long) { return 0.; });
        for (unsigned int sweep = 0; sweep < (*cycle.sweeps)[before ? 0 : 1];
             ++sweep)
          a.gauss_seidel(x, b, true);
        return;
      }

    Vector next    = Vector::blank(a.space());
    bool   is_zero = before;
    for (const double weight :
         chebyshev_weights(coarsenings[depth].lowest_smoothed))
      if (std::exchange(is_zero, false))
        a.inverse_bound().apply(x, b, weight);
      else
        {
          a.relax(next, b, x, weight);
          std::swap(x, next);
        }
  }

  void
  Multigrid::correct(const std::size_t depth, Vector &x, const Vector &b) const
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

    const bool much_smaller =
      Coarsening::least_ratio_for_two_visits * coarse.space()->n_nodes <
      x.space()->n_nodes;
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
