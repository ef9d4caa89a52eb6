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
      steps.push_back({std::move(sweep), std::move(exchange)});
    }

    /// Runs what has been added since the last call. Collective.
    void run();

  private:
    struct Step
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

    const Grid       &grid;
    std::vector<Step> steps;
  };
} // namespace excmg::lattice
