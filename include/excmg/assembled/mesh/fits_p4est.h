#pragma once

#include <excmg/problem/domain.h>

namespace excmg::assembled
{
  /// p4est takes no lines, triangles or tetrahedra. It also aborts on some
  /// hexahedra that touch only along an edge or at a corner, as voxels do.
  bool fits_p4est(const Domain &domain);
} // namespace excmg::assembled
