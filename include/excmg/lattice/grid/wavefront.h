#pragma once

#include <excmg/lattice/grid/grid.h>

namespace excmg::lattice
{
  /**
   * Runs several sweeps over the rows of a grid in one pass through memory.
   * Each follows one plane behind the one before, whose results are then still
   * in cache. A sweep may read, in the nine rows around its own, what earlier
   * ones wrote, and may overwrite in its own row what they read.
   *
   * Where threads or ranks meet, the later sweeps must stay further away. The
   * rows that this leaves are done afterwards, sweep by sweep. So the results
   * are those of running the sweeps in turn, to the bit.
   *
   * Several loads may each have a chain of sweeps. They take each row one after
   * the other, so that only the first reads the row's matrix from memory.
   */
  class Wavefront
  {
  public:
    /// The rows of scratch that a sweep gets.
    static constexpr std::size_t n_scratch_rows = 5;

    using Sweep = std::function<void(const Row &, float *scratch)>;

    explicit Wavefront(const Grid &grid)
      : grid(grid)
    {
    }

    /// @p exchange completes the shared rows, once the sweep has done them all.
    void add(Sweep sweep, std::function<void()> exchange = nullptr)
    {
      steps.resize(std::max(steps.size(), lengths[load] + 1));
      steps[lengths[load]++].push_back({std::move(sweep), std::move(exchange)});
    }

    /// Lets add() go on with the chain of this load. At first that is load 0.
    void turn_to(const std::size_t next_load)
    {
      load = next_load;
      lengths.resize(std::max(lengths.size(), load + 1));
    }

    /// Runs what has been added since the last call. Collective.
    void run();

  private:
    /// One load's part of a step.
    struct Part
    {
      Sweep                 sweep;
      std::function<void()> exchange;
    };
    class Tiling;

    void run_tile(const Tiling &outer,
                  const Tiling &inner,
                  std::size_t   tile,
                  float        *scratch) const;
    void
    run_left_rows(const Tiling &outer, const Tiling &inner, int step) const;

    const Grid                    &grid;
    std::vector<std::vector<Part>> steps;

    /// By load, the length of its chain.
    std::vector<std::size_t> lengths = {0};
    std::size_t              load    = 0;
  };
} // namespace excmg::lattice
