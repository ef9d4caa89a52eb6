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

  /// Adds the linear interpolation of @p v to a fine row of @p result. It takes
  /// one row of scratch.
  template <typename Number>
  void add_interpolated_row(const Grid   &fine,
                            const Grid   &coarse,
                            const Row    &row,
                            const Number *v,
                            Number       *result,
                            Number       *scratch);

  /// The transpose: a coarse row of @p result, from this rank's own rows of @p
  /// v. Its scratch is a fine row and two cache lines.
  template <typename Number>
  void restrict_row(const Grid   &fine,
                    const Grid   &coarse,
                    const Row    &row,
                    const Number *v,
                    Number       *result,
                    Number       *scratch);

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
