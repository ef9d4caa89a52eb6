#pragma once

#include <excmg/lattice/grid/lattice.h>

/// The transfers between two levels of the cascade. See Level. The coarse one
/// may be whole on every rank while the fine one is cut.
namespace excmg::lattice
{
  Vector interpolate(const Lattice &fine,
                     const Lattice &coarse,
                     const Vector  &v,
                     Interpolation  kind);
  /// result += the linear interpolation of v.
  void add_interpolation(const Grid   &fine,
                         const Grid   &coarse,
                         const Vector &v,
                         Vector       &result);

  Vector inject(const Grid &fine, const Grid &coarse, const Vector &v);
  Vector restrict(const Grid &fine, const Grid &coarse, const Vector &v);
} // namespace excmg::lattice
