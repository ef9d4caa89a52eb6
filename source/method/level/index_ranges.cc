#include <excmg/method/level/index_ranges.h>

namespace excmg
{
  namespace
  {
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

  std::vector<std::size_t> starts_of(const std::vector<Run> &runs)
  {
    std::vector<std::size_t> starts(runs.size() + 1);
    for (std::size_t r = 0; r < runs.size(); ++r)
      starts[r + 1] = starts[r] + runs[r].end - runs[r].begin;
    return starts;
  }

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

  void fill(Vector &v, const std::vector<Run> &runs, const double value)
  {
    visit_entries(
      runs, starts_of(runs),
      [&](const std::size_t entry, std::size_t) { v[entry] = value; });
  }

} // namespace excmg
