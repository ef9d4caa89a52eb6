#pragma once

#include <excmg/problem/sampler.h>

namespace excmg
{
  /// Samples and checks fields at the centres of the cells of a level of a box,
  /// a row along x at a time, on threads. Calls visit(row, sampler), where rows
  /// count with y fastest.
  void sample_cell_centers(
    const Domain                                       &domain,
    unsigned int                                        level,
    const std::vector<Field>                           &fields,
    const std::function<void(std::int64_t, Sampler &)> &visit);

  /// Whether a formula has one value in each cell of that level.
  bool is_constant_in_cells(const Domain  &domain,
                            unsigned int   level,
                            const Formula &formula);
} // namespace excmg
