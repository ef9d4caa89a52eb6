#include <excmg/method/level.h>

namespace excmg
{
  namespace
  {
    /// Where each run starts in the result of gather(), and where that ends.
    std::vector<std::size_t> starts_of(const std::vector<Run> &runs)
    {
      std::vector<std::size_t> starts(runs.size() + 1);
      for (std::size_t r = 0; r < runs.size(); ++r)
        starts[r + 1] = starts[r] + runs[r].end - runs[r].begin;
      return starts;
    }

    /// Calls visit(entry, place) on threads. Most runs miss the cache.
    template <typename Visit>
    void visit_entries(const std::vector<Run>         &runs,
                       const std::vector<std::size_t> &starts,
                       const Visit                    &visit)
    {
      Chunks(runs.size(), 8)
        .for_each([&](const std::size_t first, const std::size_t last) {
          for (std::size_t r = first; r < last; ++r)
            for (std::size_t place = starts[r], entry = runs[r].begin;
                 place < starts[r + 1]; ++place)
              visit(entry++, place);
        });
    }
  } // namespace

  std::vector<double> gather(const Vector &v, const std::vector<Run> &runs)
  {
    const std::vector<std::size_t> starts = starts_of(runs);
    std::vector<double>            values(starts.back());
    visit_entries(runs, starts,
                  [&](const std::size_t entry, const std::size_t place) {
                    values[place] = v[entry];
                  });
    return values;
  }

  void scatter(const std::vector<double> &values,
               const std::vector<Run>    &runs,
               Vector                    &v)
  {
    visit_entries(runs, starts_of(runs),
                  [&](const std::size_t entry, const std::size_t place) {
                    v[entry] = values[place];
                  });
  }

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

  void fill(Vector &v, const std::vector<Run> &runs, const double value)
  {
    visit_entries(
      runs, starts_of(runs),
      [&](const std::size_t entry, std::size_t) { v[entry] = value; });
  }
} // namespace excmg
