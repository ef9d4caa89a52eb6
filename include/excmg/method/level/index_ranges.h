#pragma once

#include <excmg/algebra/vector.h>

namespace excmg
{
  /// The entries [begin, end) of a vector, which have a label in common.
  struct IndexRange
  {
    std::size_t  begin;
    std::size_t  end;
    unsigned int label;
  };

  /// Ascending, and without overlaps.
  using IndexRanges = std::vector<IndexRange>;

  /// The values at the entries of some ranges, and back.
  std::vector<double> gather(const Vector &v, const IndexRanges &ranges);
  void                scatter(const std::vector<double> &values,
                              const IndexRanges         &ranges,
                              Vector                    &v);

  void fill(Vector &v, const IndexRanges &ranges, double value);

  /// Where each range starts in the result of gather(), and where that ends.
  std::vector<std::size_t> starts_of(const IndexRanges &ranges);

  /// Calls visit(entry, place, label) for each entry of the ranges, where place
  /// is its position in the result of gather().
  template <typename Visit>
  void for_each_entry(const IndexRanges &ranges, const Visit &visit)
  {
    std::size_t place = 0;
    for (const IndexRange &range : ranges)
      for (std::size_t entry = range.begin; entry < range.end; ++entry)
        visit(entry, place++, range.label);
  }
} // namespace excmg
