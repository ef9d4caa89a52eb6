#pragma once

#include <fmt/ranges.h>

#include <random>

#include "support.h"

namespace excmg::test
{
  /// Labels on a small grid, with x fastest.
  struct Labels
  {
    /// Each voxel has 0 with the chance @p n_tenths / 10, and else 1 or 2.
    static Labels random(const unsigned int seed,
                         const unsigned int dim,
                         const unsigned int n_tenths)
    {
      std::mt19937 generator(seed);
      Labels       labels{dim, {1, 1, 1}, ""};
      for (unsigned int d = 0; d < dim; ++d)
        labels.n[d] = static_cast<std::int64_t>(
          seed % 5 == d ? 1 + generator() % 2 :
                          3 + generator() % (dim == 3 ? 4 : 8));
      for (std::int64_t i = 0; i < product(labels.n); ++i)
        labels.bytes += static_cast<char>(
          i > 0 && generator() % 10 < n_tenths ? 0 : 1 + generator() % 2);
      return labels;
    }

    /// Moved along each axis, as if it repeated.
    Labels shifted(const Index &by) const
    {
      Labels result = *this;
      for (std::int64_t voxel = 0; voxel < product(n); ++voxel)
        {
          Index i = unflatten(voxel, n);
          for (unsigned int d = 0; d < 3; ++d)
            i[d] = (i[d] + by[d]) % n[d];
          result.bytes[flatten(i, n)] = bytes[voxel];
        }
      return result;
    }

    Entries entries() const
    {
      return {"Image/File=" + write_file("labels.raw", bytes).string(),
              fmt::format("Image/Shape={}",
                          fmt::join(n.begin(), n.begin() + dim, ", "))};
    }

    unsigned int dim;
    Index        n;
    std::string  bytes;
  };
} // namespace excmg::test
