#pragma once

#include <excmg/method/level/level.h>
#include <excmg/method/quantities/reading.h>

namespace excmg
{
  /**
   * Linear interpolation errs by an O(h^2) that jumps about from level to
   * level. A quartic, through a cell of two levels below, does not. That cell
   * must lie in one material, and hold no point source and no well.
   */
  class SmoothInterpolation
  {
  public:
    /// The problem must outlive this object.
    explicit SmoothInterpolation(const Problem &problem);

    /// The highest depth of Level::weights() that suits a place.
    unsigned int depth_at(const Location &location, const Level &level) const;

    /// If a source is too near for any.
    std::optional<Obstacle> obstacle_at(const Location &location,
                                        const Level    &level) const;

  private:
    /// To the nearest one, in cells of a level.
    double cells_to_source(const Location &location, const Level &level) const;

    const Problem &problem;

    /// The level on whose cells the diffusion's arrays are constant.
    unsigned int resolved = 0;
  };
} // namespace excmg
