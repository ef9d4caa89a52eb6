#include <excmg/method/linear/multigrid.h>

#include <utility>

namespace excmg
{
  namespace
  {
    /// The side of an operator or a transfer that works on these values.
    template <typename Values, typename InFloats, typename InDoubles>
    const auto &side_for(const InDoubles &object)
    {
      if constexpr (std::is_same_v<Values, FloatVector>)
        return dynamic_cast<const InFloats &>(object);
      else
        return object;
    }

    /// to = factor from + keep to, in either precision. With keep = 0, to is
    /// not read.
    template <int keep = 0, typename To, typename From>
    void copy(To &to, const From &from, const double factor)
    {
      Chunks(to.space()->size)
        .for_each([&](const std::size_t begin, const std::size_t end) {
          vector_loop(
            begin, end,
            [factor, out = to.data(), in = from.data()](const long i) {
              out[i] = keep == 0 ? factor * in[i] : factor * in[i] + out[i];
            });
        });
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

  template <typename Values>
  void Multigrid::smooth(const std::size_t depth,
                         Values           &x,
                         const Values     &b,
                         const bool        before) const
  {
    const Operator &a = on(depth);
    if constexpr (std::is_same_v<Values, Vector>)
      if (cycle.sweeps)
        {
          if (before)
            x.assign([](long) { return 0.; });
          for (unsigned int sweep = 0; sweep < (*cycle.sweeps)[before ? 0 : 1];
               ++sweep)
            a.gauss_seidel(x, b, true);
          return;
        }

    Values next    = Values::blank(a.space());
    bool   is_zero = before;
    for (const double weight :
         chebyshev_weights(coarsenings[depth].lowest_smoothed))
      if (!std::exchange(is_zero, false))
        {
          side_for<Values, FloatSweeps>(a).relax(next, b, x, weight);
          std::swap(x, next);
        }
      else if constexpr (std::is_same_v<Values, Vector>)
        a.relax_from_zero(x, b, weight);
      else
        a.inverse_bound().apply(x, b, weight);
  }

  template <typename Values>
  void
  Multigrid::correct(const std::size_t depth, Values &x, const Values &b) const
  {
    const Operator &coarse = on(depth + 1);
    const auto     &transfer =
      side_for<Values, FloatTransfer>(*coarsenings[depth].transfer);
    Values coarse_b = Values::blank(coarse.space());
    Values coarse_x = Values::blank(coarse.space());
    {
      Values r = Values::blank(x.space());
      side_for<Values, FloatSweeps>(on(depth)).residual(r, b, x);
      transfer.restrict(coarse_b, r);
    }
    run(depth + 1, coarse_x, coarse_b);

    const bool much_smaller =
      Coarsening::least_ratio_for_two_visits * coarse.space()->n_nodes <
      x.space()->n_nodes;
    if (cycle.n_visits > 1 && much_smaller && depth + 1 < coarsenings.size())
      {
        Values more = Values::blank(coarse.space());
        side_for<Values, FloatSweeps>(coarse).residual(coarse_b, coarse_b,
                                                       coarse_x);
        run(depth + 1, more, coarse_b);
        copy<1>(coarse_x, more, 1);
      }
    transfer.prolong(x, coarse_x);
  }

  template <typename Values>
  void Multigrid::run(const std::size_t depth, Values &x, const Values &b) const
  {
    if (depth == coarsenings.size())
      return solve_coarsest(x, b);
    smooth(depth, x, b, true);
    correct(depth, x, b);
    smooth(depth, x, b, false);
  }

  void Multigrid::apply(Vector &x, const Vector &b) const
  {
    run(0, x, b);
  }

  void Multigrid::apply_in_floats(Vector       &x,
                                  const Vector &b,
                                  const double  norm) const
  {
    EXCMG_ASSERT(
      !cycle.sweeps && norm > 0,
      "Floats take Chebyshev's smoother, and a load that is not zero.");
    const double unit     = norm / std::sqrt(b.space()->n_nodes);
    FloatVector  load     = FloatVector(b.space());
    FloatVector  solution = FloatVector(b.space());
    copy(load, b, 1 / unit);
    run(0, solution, load);
    copy(x, solution, unit);
  }
} // namespace excmg
