#pragma once

#include <excmg/method/level/extrapolation.h>
#include <excmg/method/linear/load.h>

#include <deque>

namespace excmg
{
  /// One solve on one level: a load on a matrix, and its solution u. Other
  /// loads have stages of their own, which share the levels and the matrices.
  struct Stage : LevelSolution
  {
    Stage(const Level &level, const Equation &equation, const Stage *below)
      : LevelSolution{level, below, {}}
      , level(level)
      , number(level.number)
      , fixed(level.fixed_nodes(equation))
    {
    }

    const Level       &level;
    const unsigned int number;
    const IndexRanges &fixed;

    /// For a nonlinear equation, those of its last linearization.
    std::shared_ptr<SystemMatrix> matrix;
    std::unique_ptr<Load>         load;

    /// The width over which jumps in u were spread, if the equation has any.
    double ramp_width = 0;

    /// In a time step.
    Storage *storage = nullptr;

    /// Null where the cascade starts, or starts again after a level that had no
    /// solution.
    const Stage *below() const { return static_cast<const Stage *>(coarser); }

    /// The level on which it did so last, and how many are below this one from
    /// there.
    unsigned int first_level() const
    {
      return below() != nullptr ? below()->first_level() : number;
    }
    unsigned int n_levels_below() const { return number - first_level(); }

    /// b - A u.
    Load::Residual residual() { return load->residual(*matrix, u); }
  };

  /// Coarsest first. A deque keeps each stage in its place as more are added.
  using Stages = std::deque<Stage>;

  /// Adds the stage of the next level.
  inline Stage &
  add_stage(Stages &stages, const Level &level, const Equation &equation)
  {
    EXCMG_ASSERT(stages.empty() || level.number == stages.back().number + 1,
                 "Stages come level by level.");
    return stages.emplace_back(level, equation,
                               stages.empty() ? nullptr : &stages.back());
  }
} // namespace excmg
