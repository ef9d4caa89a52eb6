#pragma once

#include <excmg/problem/domain.h>

namespace excmg::assembled
{
  /// p4est takes no lines, triangles or tetrahedra. It also aborts on some
  /// hexahedra that touch only along an edge, as voxels do.
  inline bool fits_p4est(const Domain &domain)
  {
    bool fits = domain.dim() > 1 && !domain.pinches().any();
    for (std::int64_t c = 0;
         c < domain.mesh().n_cells() && fits && domain.box() == nullptr; ++c)
      fits = !domain.is_live(c) || !domain.mesh().cell(c).shape.simplex;
    return fits;
  }
} // namespace excmg::assembled
