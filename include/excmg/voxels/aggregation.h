#pragma once

#include <excmg/voxels/graph.h>

/**
 * Coarsening by aggregation. The vertices of each 2 x 2 x 2 block that strong
 * edges join within it become one. So pores that lie side by side stay apart,
 * which no grid of planes can achieve.
 */
namespace excmg::voxels
{
  /// The aggregates of a network. It is shown the edges, in passes.
  class Aggregates
  {
  public:
    explicit Aggregates(const Network &fine);

    /// Unless the network is even, the first two passes find what is strong.
    void weigh(const Number a, const Number b, const float weight)
    {
      if (are_free(a, b))
        for (const auto &[own, other] : {std::pair{a, b}, {b, a}})
          if (weight > strongest[own].weight)
            strongest[own] = {other, weight};
    }
    void count(const Number       a,
               const Number       b,
               const unsigned int axis,
               const float        weight)
    {
      ++n_edges[axis];
      n_strong[axis] += is_strong(a, b, weight) ? 1 : 0;
    }
    void choose_axes();

    /// The next joins vertices.
    void join_in_block(const Number       low,
                       const Number       high,
                       const unsigned int axis,
                       const float        weight)
    {
      if (is_halved[axis] && fine.places[low][axis] % 2 == 0 &&
          numbers[low] != numbers[high] && are_free(low, high) &&
          (fine.is_even || is_strong(low, high, weight)))
        join(low, high);
    }
    void number(unsigned int dim);

    /// The last sums the coarse matrix.
    void add_edge(const Number       low,
                  const Number       high,
                  const unsigned int axis,
                  const float        weight)
    {
      const Number a = numbers[low];
      const Number b = numbers[high];
      if (a == b)
        return;
      if (a == none || b == none)
        coarse->grounds[std::min(a, b)] += weight;
      else
        coarse->add_edge(a, b, axis, weight);
    }
    Coarsening finish();

  private:
    struct Link
    {
      Number vertex;
      float  weight;
    };

    bool are_free(const Number a, const Number b) const
    {
      return numbers[a] != none && numbers[b] != none;
    }

    /// An edge must be strong for both ends, or a poor conductor would bridge
    /// two good ones.
    bool is_strong(const Number a, const Number b, const float weight) const
    {
      // Aggregates that share a quarter of a face are still joined.
      constexpr float share = 0.2F;
      return weight >=
             share * std::max(strongest[a].weight, strongest[b].weight);
    }

    Number root(Number vertex) const
    {
      while (numbers[vertex] != vertex)
        vertex = numbers[vertex];
      return vertex;
    }
    void join(Number a, Number b, unsigned int most = 8);

    const Network &fine;

    /// First a lower vertex of the same aggregate, or its own, and then that
    /// aggregate. Fixed ones have none.
    LargeArrayOf<Number>       numbers;
    LargeArrayOf<std::uint8_t> n_others;
    LargeArrayOf<Link>         strongest;

    std::array<std::int64_t, 3> n_edges{};
    std::array<std::int64_t, 3> n_strong{};
    std::array<bool, 3>         is_halved = {true, true, true};
    std::unique_ptr<Graph>      coarse;
  };

  /// @p fine is a Network with for_each_edge().
  template <typename Fine>
  Coarsening aggregate(const Fine &fine, const unsigned int dim)
  {
    Aggregates aggregates(fine);
    if (!fine.is_even)
      {
        fine.for_each_edge(
          [&](const Number a, const Number b, unsigned int,
              const float weight) { aggregates.weigh(a, b, weight); });
        fine.for_each_edge(
          [&](const auto... edge) { aggregates.count(edge...); });
        aggregates.choose_axes();
      }
    fine.for_each_edge(
      [&](const auto... edge) { aggregates.join_in_block(edge...); });
    aggregates.number(dim);
    fine.for_each_edge(
      [&](const auto... edge) { aggregates.add_edge(edge...); });
    return aggregates.finish();
  }
} // namespace excmg::voxels
