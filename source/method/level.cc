#include <excmg/method/level.h>

namespace excmg
{
  std::vector<double> gather(const Vector &v, const std::vector<Run> &runs)
  {
    std::vector<double> values;
    for (const Run &run : runs)
      values.insert(values.end(), v.data() + run.begin, v.data() + run.end);
    return values;
  }

  void scatter(const std::vector<double> &values,
               const std::vector<Run>    &runs,
               Vector                    &v)
  {
    for_each_entry(runs, [&](const std::size_t entry, const std::size_t place,
                             unsigned int) { v[entry] = values[place]; });
  }

  std::vector<double>
  sample_fixed_nodes(const Domain           &domain,
                     const Equation         &equation,
                     const std::vector<Run> &fixed,
                     const Communicator     &communicator,
                     const std::function<void(std::size_t, Points &)> &add_node)
  {
    std::vector<std::size_t> starts = {0};
    for (const Run &run : fixed)
      starts.push_back(starts.back() + run.end - run.begin);
    std::vector<double> values(starts.back());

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

  void fill(Vector &v, const std::vector<Run> &runs, const double value)
  {
    for (const Run &run : runs)
      std::fill(v.data() + run.begin, v.data() + run.end, value);
  }
} // namespace excmg
