#include <excmg/voxels/aggregation.h>

#include <numeric>

namespace excmg::voxels
{
  namespace
  {
    /// Each vertex takes the value of its aggregate.
    class ConstantTransfer : public Transfer, public FloatTransfer
    {
    public:
      explicit ConstantTransfer(LargeArrayOf<Number> numbers)
        : numbers(std::move(numbers))
      {
      }

      void restrict(Vector &coarse, Vector &fine) const override
      {
        sum_up(coarse, fine);
      }
      void restrict(FloatVector &coarse, FloatVector &fine) const override
      {
        sum_up(coarse, fine);
      }
      void prolong(Vector &fine, const Vector &coarse) const override
      {
        hand_down(fine, coarse);
      }
      void prolong(FloatVector &fine, const FloatVector &coarse) const override
      {
        hand_down(fine, coarse);
      }

    private:
      template <typename Values>
      void sum_up(Values &coarse, const Values &fine) const
      {
        auto         *sums    = coarse.data();
        const auto   *from    = fine.data();
        const Number *targets = numbers.data();
        std::fill_n(sums, coarse.space()->size, 0);
        for (std::size_t i = 0, n = numbers.size(); i < n; ++i)
          if (targets[i] != none)
            sums[targets[i]] += from[i];
      }

      template <typename Values>
      void hand_down(Values &fine, const Values &coarse) const
      {
        Chunks(numbers.size())
          .for_each([out = fine.data(), in = coarse.data(),
                     sources = numbers.data()](const std::size_t begin,
                                               const std::size_t end) {
            for (std::size_t i = begin; i < end; ++i)
              if (sources[i] != none)
                out[i] += in[sources[i]];
          });
      }

      LargeArrayOf<Number> numbers;
    };
  } // namespace

  Aggregates::Aggregates(const Network &fine)
    : fine(fine)
    , numbers(fine.size())
    , n_others(fine.size())
    , strongest(fine.is_even ? 0 : fine.size())
  {
    std::iota(numbers.data(), numbers.data() + fine.size(), 0);
    for_each_entry(fine.fixed_nodes(),
                   [&](const std::size_t vertex, std::size_t, unsigned int) {
                     numbers[vertex] = none;
                   });
  }

  // A smoother leaves the error rough along an axis that is weak in most
  // places.
  void Aggregates::choose_axes()
  {
    constexpr double least_share_of_best = 0.6;
    Point            shares{};
    for (unsigned int d = 0; d < 3; ++d)
      shares[d] = n_edges[d] > 0 ? static_cast<double>(n_strong[d]) /
                                     static_cast<double>(n_edges[d]) :
                                   0;
    for (unsigned int d = 0; d < 3; ++d)
      is_halved[d] =
        shares[d] >=
        least_share_of_best * *std::max_element(shares.begin(), shares.end());
  }

  void Aggregates::join(const Number a, const Number b, const unsigned int most)
  {
    const Number root_a    = root(a);
    const Number root_b    = root(b);
    const auto [low, high] = std::minmax(root_a, root_b);
    if (low != high && n_others[low] + n_others[high] + 2U > most)
      return;
    if (low != high)
      n_others[low] += n_others[high] + 1;
    numbers[high] = numbers[a] = numbers[b] = low;
  }

  void Aggregates::number(const unsigned int dim)
  {
    // One that is left alone follows its strongest edge, so that every level is
    // smaller.
    const Number n = fine.size();
    for (Number vertex = 0; vertex < n && !fine.is_even; ++vertex)
      if (numbers[vertex] == vertex && n_others[vertex] == 0 &&
          strongest[vertex].weight > 0)
        join(vertex, strongest[vertex].vertex,
             std::numeric_limits<std::uint8_t>::max());
    strongest = {};

    Number n_roots = 0;
    for (Number vertex = 0; vertex < n; ++vertex)
      n_roots += numbers[vertex] == vertex ? 1 : 0;
    coarse = std::make_unique<Graph>(n_roots, dim);
    for (Number vertex = 0, next = 0; vertex < n; ++vertex)
      {
        if (numbers[vertex] == none)
          continue;
        if (numbers[vertex] == vertex)
          {
            Index index{};
            for (unsigned int d = 0; d < 3; ++d)
              index[d] = fine.places[vertex][d] >> (is_halved[d] ? 1 : 0);
            coarse->places[next] = Place::of(index);
            numbers[vertex]      = next++;
          }
        else
          numbers[vertex] = numbers[numbers[vertex]];
        coarse->grounds[numbers[vertex]] += fine.grounds[vertex];
      }
  }

  Coarsening Aggregates::finish()
  {
    // Steps have twice the energy of the ramp that they stand for, so the
    // correction comes out half as large as it should. Any factor below 2 keeps
    // the cycle definite, if the next level is visited twice.
    constexpr float overcorrection = 1.7F;
    const bool      is_visited_twice =
      Coarsening::least_ratio_for_two_visits * coarse->space()->n_nodes <
      fine.space()->n_nodes;
    coarse->finish(is_visited_twice ? 1 / overcorrection : 1);
    return {std::move(coarse),
            std::make_unique<ConstantTransfer>(std::move(numbers))};
  }
} // namespace excmg::voxels
