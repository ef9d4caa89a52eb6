#pragma once

#include <excmg/base/point.h>

#include <algorithm>
#include <vector>

namespace excmg
{
  /// An array with one value per cell, which formulas use by name.
  struct CellData
  {
    /// With x fastest.
    std::vector<double> values;
    Index               shape = {1, 1, 1};

    /// If false, the array's cells divide [lower, upper] evenly.
    bool  per_coarse_cell = true;
    Point lower{};
    Point upper{};

    /// The index along axis @p d of the array's cell that holds @p x.
    std::int64_t slab(const unsigned int d, const double x) const
    {
      if (shape[d] == 1)
        return 0;
      const double scaled =
        (x - lower[d]) / (upper[d] - lower[d]) * static_cast<double>(shape[d]);
      return std::clamp<std::int64_t>(static_cast<std::int64_t>(scaled), 0,
                                      shape[d] - 1);
    }

    double at(const std::int64_t coarse_cell, const Point &p) const
    {
      return values[per_coarse_cell ?
                      coarse_cell :
                      flatten({slab(0, p[0]), slab(1, p[1]), slab(2, p[2])},
                              shape)];
    }
  };
} // namespace excmg
