#pragma once

#include <excmg/method/linear/stage.h>
#include <excmg/output/piece.h>

namespace excmg
{
  /// The fields that a run writes, on the level that its settings choose.
  class OutputFields
  {
  public:
    /// `Level = automatic` writes at most so many nodes. 129^3 is below it.
    static constexpr double most_nodes = 2.2e6;

    struct Description
    {
      std::string  name;
      unsigned int n_components;
    };

    OutputFields(const Stages &stages, const Problem &problem);

    /// The level that is written when @p finest was solved.
    static unsigned int written_level(const Problem &problem,
                                      unsigned int   finest);

    unsigned int level() const { return written; }

    /// The values of u on a box. They last as long as this object.
    std::vector<Segment> segments() const
    {
      return stages[written].level.segments(u);
    }

    /// This rank's cells. Its values are the components of the fields, in turn.
    std::pair<Piece, std::vector<Description>> piece() const;

  private:
    Vector              sampled(const Vector &v) const;
    std::vector<Vector> flux() const;

    const Stages  &stages;
    const Problem &problem;

    /// The level whose solution it is, and the one on which that is sampled.
    unsigned int solved;
    unsigned int written;
    Vector       u;
  };
} // namespace excmg
