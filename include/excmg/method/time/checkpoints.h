#pragma once

#include <excmg/base/archive.h>
#include <excmg/method/level/level.h>

namespace excmg
{
  /// A run in time between two steps, without its vectors. At least one step is
  /// still to come, which builds all that is not kept.
  struct RunState
  {
    unsigned int finest = 0;

    /// The ends of all planned steps, why they stop early if they do, and how
    /// many are taken.
    std::vector<double> times;
    std::string         shortfall;
    std::uint64_t       n_taken = 0;

    /// The archive of all that the run has noted.
    std::string notes;

    double time() const { return n_taken > 0 ? times.at(n_taken - 1) : 0; }
    void   exchange(Archive &archive)
    {
      archive(finest, times, shortfall, n_taken, notes);
    }
  };

  struct LevelVectors
  {
    const Level          &level;
    std::vector<Vector *> vectors;
  };

  /// Keeps the state of a run. Every call is collective.
  class Checkpoints
  {
  public:
    virtual ~Checkpoints() = default;

    /// Whether one is to be saved now. The run tells if it is about to end.
    virtual bool is_due(bool is_ending)                        = 0;
    virtual void save(RunState                         state,
                      const std::vector<LevelVectors> &levels) = 0;

    /// What to go on from, and whether its steps were planned for the present
    /// entries.
    std::optional<RunState> saved;
    bool                    keeps_plan = false;

    /// Fills in the vectors that belong to that.
    virtual void restore(const std::vector<LevelVectors> &levels) = 0;
  };
} // namespace excmg
