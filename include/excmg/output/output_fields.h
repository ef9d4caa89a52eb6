#pragma once

#include <excmg/method/linear/stage.h>
#include <excmg/output/fields.h>

namespace excmg
{
  /// The fields of a cascade's stages, on the level that its settings choose.
  class OutputFields : public Fields
  {
  public:
    OutputFields(const Stages &stages, const Problem &problem);

    unsigned int         level() const override { return written; }
    std::vector<Segment> segments() const override
    {
      return stages[written].level.segments(u);
    }
    std::vector<Segment> extrapolated_segments() const override;
    std::pair<Piece, std::vector<Description>> piece() const override;

  private:
    Vector              sampled(const Vector &v) const;
    std::vector<Vector> flux() const;

    /// What makes u of fourth order. It is empty without a level below.
    Vector correction() const;

    const Stages  &stages;
    const Problem &problem;

    /// The level whose solution it is, and the one on which that is sampled.
    unsigned int solved;
    unsigned int written;
    Vector       u;

    /// What its segments point into.
    mutable Vector segmented;
  };
} // namespace excmg
