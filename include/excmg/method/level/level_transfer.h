#pragma once

#include <excmg/algebra/vector.h>

namespace excmg
{
  enum class Interpolation
  {
    linear,
    /// Inside each cell of the level below the coarse one.
    quadratic,
    serendipity
  };

  /// The vectors of a level, and the ways between them and those of the level
  /// below. The extrapolation needs nothing else. Every call is collective.
  class LevelTransfer
  {
  public:
    virtual ~LevelTransfer() = default;

    virtual const std::shared_ptr<const Space> &space() const = 0;

    virtual Vector interpolate(const Vector &coarse,
                               Interpolation kind) const = 0;

    /// The values at the nodes of the level below.
    virtual Vector inject(const Vector &fine) const = 0;

    /// The transpose of linear interpolation, which takes a load down.
    virtual Vector restrict(const Vector &fine) const = 0;
  };
} // namespace excmg
