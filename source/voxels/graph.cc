#include <excmg/voxels/aggregation.h>
#include <excmg/voxels/graph.h>

#include <tuple>

namespace excmg::voxels
{
  namespace
  {
    /// The work of a row, in vector entries.
    constexpr std::size_t row_cost = 6;

    /// So many products stay in the first cache.
    constexpr std::size_t batch = 512;

    template <typename Weights, typename Value>
    void multiply_slots(const std::array<Number, 6> *neighbors,
                        const float                 *grounds,
                        const Weights               &weights_of,
                        const Value                 *x,
                        const Number                 begin,
                        const Number                 end,
                        Value                       *products)
    {
      vectorized([=] {
        for (std::size_t i = begin; i < end; ++i)
          {
            const std::array<Number, 6> &n      = neighbors[i];
            const auto                  &w      = weights_of(i);
            const Value                  own    = x[i];
            const auto                   across = [&](const unsigned int slot) {
              return w[slot] * (own - x[n[slot]]) +
                     w[slot + 1] * (own - x[n[slot + 1]]);
            };
            products[i - begin] =
              (grounds[i] * own + across(0)) + (across(2) + across(4));
          }
      });
    }
  } // namespace

  Graph::Graph(const std::size_t                          n_vertices,
               const unsigned int                         dim,
               const std::optional<std::array<float, 3>> &by_axis)
    : dim(dim)
    , neighbors(n_vertices)
  {
    set_size(n_vertices);
    if (by_axis)
      for (unsigned int slot = 0; slot < common.size(); ++slot)
        common[slot] = (*by_axis)[slot / 2];
    else
      weights = LargeArrayOf<std::array<float, 6>>(n_vertices);
    Chunks(n_vertices)
      .for_each([&](const std::size_t begin, const std::size_t end) {
        for (std::size_t vertex = begin; vertex < end; ++vertex)
          neighbors[vertex].fill(vertex);
      });
  }

  void Graph::finish(const float factor)
  {
    const auto key = [](const Extra &extra) {
      return std::tie(extra.from, extra.to, extra.slot);
    };
    std::stable_sort(
      extras.begin(), extras.end(),
      [&](const Extra &a, const Extra &b) { return key(a) < key(b); });
    std::vector<Extra> sums;
    for (const Extra &extra : extras)
      if (!sums.empty() && key(sums.back()) == key(extra))
        sums.back().weight += extra.weight;
      else
        sums.push_back(extra);
    extras = std::move(sums);

    for (Extra &extra : extras)
      extra.weight *= factor;
    for (Number vertex = 0, n = size(); vertex < n; ++vertex)
      {
        grounds[vertex] *= factor;
        for (float &weight : weights[vertex])
          weight *= factor;
      }
  }

  template <typename Value>
  void Graph::multiply(const Value *x,
                       const Number begin,
                       const Number end,
                       Value       *products) const
  {
    if (weights.empty())
      {
        std::array<Value, 6> all{};
        std::copy(common.begin(), common.end(), all.begin());
        multiply_slots(
          neighbors.data(), grounds.data(), [all](std::size_t) { return all; },
          x, begin, end, products);
      }
    else
      multiply_slots(
        neighbors.data(), grounds.data(),
        [own = weights.data()](const std::size_t i) { return own[i]; }, x,
        begin, end, products);

    // A vertex has several of these in a row. Adding each to memory would make
    // it wait for the one before.
    std::array<Value, batch> of_extras{};
    Value                    sum  = 0;
    Number                   last = none;
    for (auto extra =
           std::partition_point(extras.begin(), extras.end(),
                                [&](const Extra &e) { return e.from < begin; });
         extra != extras.end() && extra->from < end; last = extra++->from)
      of_extras[extra->from - begin] = sum =
        sum * static_cast<Value>(extra->from == last) +
        extra->weight * (x[extra->from] - x[extra->to]);
    if (last != none)
      vector_loop(Number(0), end - begin,
                  [products, more = of_extras.data()](const long i) {
                    products[i] += more[i];
                  });
  }

  template <typename Value, typename Finish>
  double Graph::sweep(const Value *x, const Finish &finish) const
  {

    return Chunks(size(), row_cost)
      .sum([&](const std::size_t begin, const std::size_t end) {
        std::array<Value, batch> products; // NOLINT(*-member-init)
        double                   sum = 0;
        for (std::size_t first = begin; first < end; first += batch)
          {
            const std::size_t last = std::min(first + batch, end);
            multiply(x, first, last, products.data());
            sum +=
              vector_sum(first, last, [=, ax = products.data()](const long i) {
                return finish(i, ax[i - first]);
              });
          }
        return sum;
      });
  }

  double Graph::apply(Vector &dst, const Vector &src) const
  {
    return sweep(src.data(), [out = dst.data(),
                              x   = src.data()](const long i, const double ax) {
      return x[i] * (out[i] = ax);
    });
  }

  template <typename Value>
  void Graph::residual_of(Value *r, const Value *b, const Value *x) const
  {
    sweep(x, [=](const long i, const Value ax) {
      r[i] = b[i] - ax;
      return Value(0);
    });
  }

  template <typename Value>
  void Graph::relax_into(Value       *dst,
                         const Value *b,
                         const Value *x,
                         const double weight) const
  {
    sweep(x, [=, d = inverse_bound().row(0)](const long i, const Value ax) {
      dst[i] = x[i] + static_cast<Value>(weight * d[i]) * (b[i] - ax);
      return Value(0);
    });
  }

  void Graph::residual(Vector &r, const Vector &b, const Vector &x) const
  {
    residual_of(r.data(), b.data(), x.data());
  }

  void Graph::residual(FloatVector       &r,
                       const FloatVector &b,
                       const FloatVector &x) const
  {
    residual_of(r.data(), b.data(), x.data());
  }

  void Graph::relax(Vector       &dst,
                    const Vector &b,
                    const Vector &x,
                    const double  weight) const
  {
    relax_into(dst.data(), b.data(), x.data(), weight);
  }

  void Graph::relax(FloatVector       &dst,
                    const FloatVector &b,
                    const FloatVector &x,
                    const double       weight) const
  {
    relax_into(dst.data(), b.data(), x.data(), weight);
  }

  const Diagonal &Graph::inverse_bound() const
  {
    if (bound)
      return *bound;
    double *sums = bound.emplace(space()).row(0);
    Chunks(size(), row_cost)
      .for_each([&](const std::size_t begin, const std::size_t end) {
        for (std::size_t vertex = begin; vertex < end; ++vertex)
          {
            double sum = 0;
            for (unsigned int slot = 0; slot < 6; ++slot)
              sum += weight(vertex, slot) *
                     static_cast<float>(neighbors[vertex][slot] != vertex);
            sums[vertex] = grounds[vertex] + 2 * sum;
          }
      });
    for (const Extra &extra : extras)
      sums[extra.from] += 2 * extra.weight;
    bound->invert();
    return *bound;
  }

  bool Graph::is_small() const
  {
    for (Number vertex = 0; vertex < size(); ++vertex)
      for (const Number other : neighbors[vertex])
        if (other != vertex)
          return false;
    return true;
  }

  std::optional<Coarsening> Graph::coarsen() const
  {
    return is_small() ? std::nullopt : std::optional(aggregate(*this, dim));
  }

  Preconditioner Graph::factorization(bool /*singular*/) const
  {
    EXCMG_ASSERT(is_small(), "The matrix is diagonal.");
    return [this](Vector &z, const Vector &r) { inverse_bound().apply(z, r); };
  }
} // namespace excmg::voxels
