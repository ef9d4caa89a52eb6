#pragma once

#include <excmg/method/level/level.h>

namespace excmg
{
  /// Reads a level's vectors at a list of places, such as the nodes of a
  /// surface. They are few enough for every rank to have all their values.
  class PointValues
  {
  public:
    /// See Level::weights(). Collective.
    PointValues(const Level                 &level,
                const std::vector<Location> &places,
                unsigned int                 depth = 0);

    /// Collective.
    std::vector<double> of(const Vector &v) const;

    /// The transpose: adds factor times a load at each place.
    void
    add_loads(const std::vector<double> &loads, double factor, Vector &v) const;

    const std::size_t size;

    /// This rank's.
    const std::vector<PlacedWeight> weights;
  };
} // namespace excmg
