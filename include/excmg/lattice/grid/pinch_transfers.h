#pragma once

#include <excmg/lattice/grid/interpolation.h>

/// The transfers between two levels, where a domain has pinches. The sweeps
/// over rows do most nodes, and those of the cells beyond a pinch follow one by
/// one.
namespace excmg::lattice
{
  Vector interpolate_with_pinches(const Lattice &fine,
                                  const Lattice &coarse,
                                  const Vector  &v,
                                  Interpolation  kind);
  Vector inject_with_pinches(const Lattice &fine,
                             const Lattice &coarse,
                             const Vector  &v);
  Vector restrict_with_pinches(const Lattice &fine,
                               const Lattice &coarse,
                               const Vector  &v);
} // namespace excmg::lattice
