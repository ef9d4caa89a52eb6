#include <excmg/method/linear/iterations.h>

#include <algorithm>
#include <utility>

namespace excmg
{
  namespace
  {
    /// r.r, r.Dr and p.p.
    using Sums = std::array<double, 3>;

    /// x += alpha p and r -= alpha q on one row. CG is bound by memory, so the
    /// same sweep takes all the sums that the next iteration needs.
    Sums advance_row(const long    n,
                     const double  alpha,
                     const double *p,
                     const double *q,
                     const double *d,
                     double       *x,
                     double       *r)
    {
      return vectorized([=] {
        double rr = 0;
        double rz = 0;
        double pp = 0;
#pragma omp simd reduction(+ : rr, rz, pp)
        for (long i = 0; i < n; ++i)
          {
            const double residual = r[i] - alpha * q[i];
            x[i] += alpha * p[i];
            r[i] = residual;
            rr += residual * residual;
            rz += residual * residual * d[i];
            pp += p[i] * p[i];
          }
        return Sums{rr, rz, pp};
      });
    }

    void add(Sums &sums, const Sums &more)
    {
      for (std::size_t s = 0; s < sums.size(); ++s)
        sums[s] += more[s];
    }

    Sums advance_all(const double    alpha,
                     const Vector   &p,
                     const Vector   &q,
                     const Diagonal &diagonal,
                     Vector         &x,
                     Vector         &r)
    {
      const Space &space    = *x.space();
      const auto   in_chunk = [&](const std::size_t first,
                                const std::size_t last) {
        Sums sums{};
        diagonal.for_rows(
            first, last,
            [&](const std::size_t i, const std::size_t n, const double *d) {
            const auto advance = [&](const std::size_t from,
                                     const std::size_t to) {
              const std::size_t at = i + from;
              return advance_row(static_cast<long>(to - from), alpha,
                                   p.data() + at, q.data() + at, d + from,
                                   x.data() + at, r.data() + at);
            };
            // Copies of other ranks' nodes are in no sum. They may start within
            // a row.
            const std::size_t owned = std::clamp(space.n_owned, i, i + n) - i;
            add(sums, advance(0, owned));
            if (owned < n)
              advance(owned, n);
          });
        return sums;
      };
      Sums sums{};
      for (const Sums &chunk : diagonal.chunks().map(in_chunk))
        add(sums, chunk);
      space.communicator.sum(sums.data(), sums.size());
      return sums;
    }

    /// A general preconditioner leaves z in q. A diagonal one has no z: its
    /// r^T z comes with the step before.
    class DoubleDirections : public Directions
    {
    public:
      DoubleDirections(
        const Operator                                       &a,
        const std::variant<const Diagonal *, Preconditioner> &preconditioner)
        : a(a)
        , general(std::get_if<Preconditioner>(&preconditioner))
        , identity(Diagonal::identity(a.space()))
        , diagonal(general != nullptr ? identity : *std::get<0>(preconditioner))
        , p(Vector::blank(a.space()))
        , q(Vector::blank(a.space()))
      {
      }

      double precondition(const Vector &r) override
      {
        const bool is_first = std::exchange(residual, &r) == nullptr;
        if (general == nullptr && !is_first)
          return next_rz;
        Vector &z = is_first ? p : q;
        if (general != nullptr)
          (*general)(z, r);
        else
          diagonal.apply(z, r);
        return dot(r, z);
      }

      double turn(const double beta) override
      {
        if (std::exchange(has_turned, true))
          diagonal.apply(p, general != nullptr ? q : *residual, 1, beta);
        return a.apply(q, p);
      }

      Squares advance(const double alpha, Vector &x, Vector &r) override
      {
        const auto [rr, rz, pp] = advance_all(alpha, p, q, diagonal, x, r);
        next_rz                 = rz;
        return {rr, pp};
      }

    private:
      const Operator       &a;
      const Preconditioner *general;
      const Diagonal        identity;
      const Diagonal       &diagonal;
      Vector                p;
      Vector                q;
      const Vector         *residual   = nullptr;
      double                next_rz    = 0;
      bool                  has_turned = false;
    };

    /// A step of CG, from where z = M r is known.
    IterationReport
    step(const Descent &descent, const double rz, const double beta)
    {
      assert_same_space(descent.x, descent.r);
      const double pq = descent.directions->turn(beta);
      if (!std::isfinite(pq) || !std::isfinite(rz))
        throw Overflow();
      if (!(pq > 0 && rz > 0))
        throw NotPositiveDefinite();
      const double alpha = rz / pq;
      const auto [rr, pp] =
        descent.directions->advance(alpha, descent.x, descent.r);
      return {std::sqrt(rr), alpha * std::sqrt(pp / descent.x.space()->n_nodes),
              alpha * rz};
    }
  } // namespace

  double sum_to_come(const std::vector<double> &terms)
  {
    // CG's rate swings, so it is taken over up to this many iterations.
    constexpr std::size_t longest_span = 4;

    // The first iteration takes out rough error, so the first fall is too
    // steep.
    const std::size_t n = terms.size();
    if (n < 3)
      return INFINITY;
    double rate = 0;
    for (std::size_t span = 1; span < n && span <= longest_span; ++span)
      rate = std::max(rate, std::pow(terms[n - 1] / terms[n - 1 - span],
                                     1. / static_cast<double>(span)));
    return rate < 1 ? terms.back() * rate / (1 - rate) : INFINITY;
  }

  void conjugate_gradients(std::vector<Descent> descents)
  {
    // Each descent that goes on, with its last r^T z.
    std::vector<std::pair<Descent *, double>> running;
    running.reserve(descents.size());
    for (Descent &descent : descents)
      running.emplace_back(&descent, INFINITY);
    while (!running.empty())
      {
        Directions::Residuals residuals;
        for (const auto &[descent, rz] : running)
          residuals.emplace_back(descent->directions.get(), &descent->r);
        const std::vector<double> rz =
          residuals.front().first->precondition_all(residuals);

        const auto last = std::exchange(running, {});
        for (std::size_t d = 0; d < last.size(); ++d)
          if (const auto &[descent, last_rz] = last[d];
              !descent->stop(step(*descent, rz[d], rz[d] / last_rz)))
            running.emplace_back(descent, rz[d]);
          else
            descent->directions.reset();
      }
  }

  void conjugate_gradients(
    const Operator                                       &a,
    const std::variant<const Diagonal *, Preconditioner> &preconditioner,
    Vector                                               &x,
    Vector                                               &r,
    const Stop                                           &stop)
  {
    std::vector<Descent> one;
    one.push_back(
      {std::make_unique<DoubleDirections>(a, preconditioner), x, r, stop});
    conjugate_gradients(std::move(one));
  }

  void trilinos_conjugate_gradients(const Operator       &a,
                                    const Preconditioner &preconditioner,
                                    Vector               &x,
                                    Vector               &r,
                                    const Stop           &stop)
  {
    EXCMG_ASSERT(a.sparse_matrix() != nullptr,
                 "Trilinos' CG has a stored matrix to work on.");
    Vector correction = Vector::zeros(x.space());
    if (!a.sparse_matrix()->conjugate_gradients(
          correction, r, preconditioner,
          [&](unsigned int, const double residual) {
            return stop({residual, std::nullopt, 0});
          }))
      throw NotPositiveDefinite();
    x.add(1, correction);
    a.residual(r, r, correction);
  }

  void stationary_iteration(const Operator       &a,
                            const Preconditioner &preconditioner,
                            Vector               &x,
                            Vector               &r,
                            const Stop           &stop)
  {
    Vector       z     = Vector::blank(x.space());
    const double first = l2_norm(r);
    for (;;)
      {
        preconditioner(z, r);
        x.add(1, z);
        const double residual = a.residual_norm(&r, r, z);
        // On a definite matrix none of these iterations diverges, though the
        // residual may rise for a while at a high contrast.
        constexpr double divergence = 1e12;

        if (!(residual < divergence * first))
          throw NotPositiveDefinite();
        if (stop({residual, std::nullopt, 0}))
          return;
      }
  }
} // namespace excmg
