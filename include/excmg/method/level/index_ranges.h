#pragma once

#include <excmg/algebra/vector.h>

namespace excmg
{
  /// Consecutive entries of a vector that have a label in common.
  struct Run
  {
    std::size_t  begin;
    std::size_t  end;
    unsigned int label;
  };

  /// The values at the entries of some runs, and back.
  std::vector<double> gather(const Vector &v, const std::vector<Run> &runs);
  void                scatter(const std::vector<double> &values,
                              const std::vector<Run>    &runs,
                              Vector                    &v);
  void fill(Vector &v, const std::vector<Run> &runs, double value);

  /// Where each run starts in the result of gather(), and where that ends.
  std::vector<std::size_t> starts_of(const std::vector<Run> &runs);

  /// Calls visit(entry, place, label) for each entry of the runs, where place
  /// is its position in the result of gather().
  template <typename Visit>
  void for_each_entry(const std::vector<Run> &runs, const Visit &visit)
  {
    std::size_t place = 0;
    for (const Run &run : runs)
      for (std::size_t entry = run.begin; entry < run.end; ++entry)
        visit(entry, place++, run.label);
  }

} // namespace excmg
