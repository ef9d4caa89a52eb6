#include <excmg/method/level/level.h>

#include <limits>
#include <map>

namespace excmg
{
  const Level &Hierarchy::level(const unsigned int number)
  {
    while (built.size() <= number)
      built.push_back(&refine());
    return *built[number];
  }

  void Level::add_point_source(const PointSource &source,
                               const Equation & /*equation*/,
                               const Vector * /*u*/,
                               Vector &load) const
  {
    for (const Weight &weight :
         weights(domain.mesh().on_level(source.location, number), 0))
      load[weight.entry] += source.strength * weight.value;
  }

  std::vector<PlacedWeight>
  Level::weights_at(const std::vector<Location> &places,
                    const unsigned int           depth) const
  {
    // What is left of a zero after a point was mapped back to its cell.
    constexpr double          round_off = 1e-13;
    std::vector<PlacedWeight> all;
    for (std::size_t p = 0; p < places.size(); ++p)
      for (const auto &[entry, value] : weights(places[p], depth))
        if (std::abs(value) > round_off)
          all.push_back({p, entry, value});
    return all;
  }

  std::vector<double> fixed_values(const Level &level, const Equation &equation)
  {
    const IndexRanges             &fixed  = level.fixed_nodes(equation);
    const std::vector<std::size_t> starts = starts_of(fixed);
    std::vector<double>            values(starts.back());

    const auto in_chunk = [&](const std::size_t first, const std::size_t last) {
      std::map<unsigned int, std::pair<Points, std::vector<std::size_t>>>
        by_boundary;
      for (std::size_t r = first; r < last; ++r)
        for (std::size_t i = starts[r];
             i < starts[r + 1] &&
             !equation.boundaries[fixed[r].label].value->formula.is(0);
             ++i)
          {
            auto &[points, places] = by_boundary[fixed[r].label];
            const NodePlace node = level.place(fixed[r].begin + i - starts[r]);
            points.add(node.position, node.coarse_cell);
            places.push_back(i);
          }
      for (const auto &[boundary, nodes] : by_boundary)
        {
          Sampler sampler(level.domain, {*equation.boundaries[boundary].value});
          sampler.sample(nodes.first);
          const double *sampled = sampler[0];
          for (std::size_t i = 0; i < nodes.second.size(); ++i)
            values[nodes.second[i]] = sampled[i];
        }
    };
    // Most ranges are one node at the end of a row, with a formula to evaluate.
    constexpr std::size_t cost_of_range = 16;
    level.space()->communicator.together(
      [&] { Chunks(fixed.size(), cost_of_range).for_each(in_chunk); });
    return values;
  }

  std::pair<double, double> value_range(const Level &level, const Vector &u)
  {
    const IndexRanges &ranges = level.nodes();
    const auto in_chunk = [&](const std::size_t first, const std::size_t last) {
      return vectorized([&, values = u.data()] {
        double least    = std::numeric_limits<double>::max();
        double greatest = -least;
        for (std::size_t r = first; r < last; ++r)
          {
            const std::size_t end = ranges[r].end;
#pragma omp simd reduction(min : least) reduction(max : greatest)
            for (std::size_t i = ranges[r].begin; i < end; ++i)
              {
                const double value = values[i];
                least              = least < value ? least : value;
                greatest           = greatest > value ? greatest : value;
              }
          }
        return std::pair(least, greatest);
      });
    };
    double least    = std::numeric_limits<double>::max();
    double greatest = -least;
    for (const auto &[low, high] :
         Chunks(ranges.size(), u.size() / (ranges.size() + 1) + 1)
           .map(in_chunk))
      {
        least    = std::min(least, low);
        greatest = std::max(greatest, high);
      }
    return {u.space()->communicator.min(least),
            u.space()->communicator.max(greatest)};
  }
} // namespace excmg
