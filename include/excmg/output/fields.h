#pragma once

#include <excmg/output/piece.h>

namespace excmg
{
  /// What goes into the files of one solution.
  class Fields
  {
  public:
    /// `Level = automatic` writes at most so many nodes. 129^3 is below it.
    static constexpr double most_nodes = 2.2e6;

    struct Description
    {
      std::string  name;
      unsigned int n_components;
    };

    virtual ~Fields() = default;

    /// The level that is written when @p finest was solved.
    static unsigned int written_level(const Problem &problem,
                                      unsigned int   finest);

    virtual unsigned int level() const = 0;

    /// The values of u on a box. They last until the next call.
    virtual std::vector<Segment> segments() const = 0;

    /// The same of the fourth-order solution, if there is one.
    virtual std::vector<Segment> extrapolated_segments() const { return {}; }

    /// This rank's cells. Its values are the components of the fields, in turn.
    virtual std::pair<Piece, std::vector<Description>> piece() const = 0;
  };
} // namespace excmg
