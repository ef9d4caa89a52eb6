#pragma once

#include <excmg/base/archive.h>
#include <excmg/method/linear/stage.h>
#include <excmg/method/time/stepping/time_levels.h>

namespace excmg
{
  /**
   * Follows the range of u over the steps. By the maximum principle, it can
   * grow only through fixed values, or where something drives it outward. Steps
   * that are short for the mesh break that, since M couples neighbours with the
   * wrong sign.
   */
  class RangeWatch
  {
  public:
    RangeWatch(TimeLevels &shared, const Stage &stage);

    /// Takes note of a step.
    void update(const Stage &stage, double t);

    /// Of u, and of the initial value without its projection's overshoots.
    std::array<double, 2> range;

    /// What to tell users, if u left the range that it may have.
    std::optional<std::string> warning() const;

    void exchange(Archive &archive)
    {
      archive(range, allowed, now, excess, value, time);
    }

  private:
    TimeLevels           &shared;
    std::array<double, 2> allowed;

    /// The end of the last step.
    double now = 0;

    /// The worst departure from the allowed range.
    double excess = 0;
    double value  = 0;
    double time   = 0;
  };
} // namespace excmg
