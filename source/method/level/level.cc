#include <excmg/method/level/level.h>

#include <limits>
#include <map>

namespace excmg
{

  std::vector<double>
  sample_fixed_nodes(const Domain           &domain,
                     const Equation         &equation,
                     const std::vector<Run> &fixed,
                     const Communicator     &communicator,
                     const std::function<void(std::size_t, Points &)> &add_node)
  {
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
            add_node(fixed[r].begin + i - starts[r], points);
            places.push_back(i);
          }
      for (const auto &[boundary, nodes] : by_boundary)
        {
          Sampler sampler(domain, {*equation.boundaries[boundary].value});
          sampler.sample(nodes.first);
          const double *sampled = sampler[0];
          for (std::size_t i = 0; i < nodes.second.size(); ++i)
            values[nodes.second[i]] = sampled[i];
        }
    };
    communicator.together([&] { Chunks(fixed.size(), 16).for_each(in_chunk); });
    return values;
  }

  std::pair<double, double> value_range(const Level &level, const Vector &u)
  {
    const std::vector<Run> &runs = level.nodes();
    const auto in_chunk = [&](const std::size_t first, const std::size_t last) {
      return vectorized([&, values = u.data()] {
        double least    = std::numeric_limits<double>::max();
        double greatest = -least;
        for (std::size_t r = first; r < last; ++r)
          {
            const std::size_t end = runs[r].end;
#pragma omp simd reduction(min : least) reduction(max : greatest)
            for (std::size_t i = runs[r].begin; i < end; ++i)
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
         Chunks(runs.size(), u.size() / (runs.size() + 1) + 1).map(in_chunk))
      {
        least    = std::min(least, low);
        greatest = std::max(greatest, high);
      }
    return {u.space()->communicator.min(least),
            u.space()->communicator.max(greatest)};
  }
} // namespace excmg
