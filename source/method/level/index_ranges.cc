#include <excmg/method/level/index_ranges.h>

namespace excmg
{
  namespace
  {
    /// Most ranges are short and miss the cache, which costs as much as a cache
    /// line of entries.
    constexpr std::size_t cost_of_range = 8;

    /// Calls visit(entry, place) on threads.
    template <typename Visit>
    void visit_entries(const Vector                   &v,
                       const IndexRanges              &ranges,
                       const std::vector<std::size_t> &starts,
                       const Visit                    &visit)
    {
      EXCMG_ASSERT(ranges.empty() || ranges.back().end <= v.size(),
                   "The ranges lie inside the vector.");
      Chunks(ranges.size(), cost_of_range)
        .for_each([&](const std::size_t first, const std::size_t last) {
          for (std::size_t r = first; r < last; ++r)
            for (std::size_t place = starts[r], entry = ranges[r].begin;
                 place < starts[r + 1]; ++place)
              visit(entry++, place);
        });
    }
  } // namespace

  std::vector<std::size_t> starts_of(const IndexRanges &ranges)
  {
    std::vector<std::size_t> starts(ranges.size() + 1);
    for (std::size_t r = 0; r < ranges.size(); ++r)
      starts[r + 1] = starts[r] + ranges[r].end - ranges[r].begin;
    return starts;
  }

  std::vector<double> gather(const Vector &v, const IndexRanges &ranges)
  {
    const std::vector<std::size_t> starts = starts_of(ranges);
    std::vector<double>            values(starts.back());
    visit_entries(v, ranges, starts,
                  [&](const std::size_t entry, const std::size_t place) {
                    values[place] = v[entry];
                  });
    return values;
  }

  void scatter(const std::vector<double> &values,
               const IndexRanges         &ranges,
               Vector                    &v)
  {
    const std::vector<std::size_t> starts = starts_of(ranges);
    EXCMG_ASSERT(values.size() == starts.back(),
                 "There is one value for each entry of the ranges.");
    visit_entries(v, ranges, starts,
                  [&](const std::size_t entry, const std::size_t place) {
                    v[entry] = values[place];
                  });
  }

  void fill(Vector &v, const IndexRanges &ranges, const double value)
  {
    visit_entries(
      v, ranges, starts_of(ranges),
      [&](const std::size_t entry, std::size_t) { v[entry] = value; });
  }
} // namespace excmg
