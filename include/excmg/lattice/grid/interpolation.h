#pragma once

#include <excmg/lattice/grid/lattice.h>

/// The transfers between two levels of the cascade, on the lattice's own nodes.
/// See Level. The coarse one may be whole on every rank while the fine one is
/// cut.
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

  /// Changes a rank's terms of a coarse vector, before those of all ranks are
  /// added.
  using Amendment = std::function<void(Vector &coarse)>;

  Vector inject(const Grid      &fine,
                const Grid      &coarse,
                const Vector    &v,
                const Amendment &amend = nullptr);
  Vector restrict(const Grid      &fine,
                  const Grid      &coarse,
                  const Vector    &v,
                  const Amendment &amend = nullptr);
} // namespace excmg::lattice
