#pragma once

#include <excmg/patches/mesh/cover.h>

/// Between the vectors of a cover and those of its coarser one. See
/// LevelTransfer.
namespace excmg::patches
{
  /// fine += P coarse.
  void add_interpolated(const Cover  &cover,
                        Interpolation kind,
                        const Vector &coarse,
                        Vector       &fine);

  /// coarse = P^T fine, for linear interpolation. Collective.
  void restrict_to(const Cover &cover, const Vector &fine, Vector &coarse);

  void inject_into(const Cover &cover, const Vector &fine, Vector &coarse);
} // namespace excmg::patches
