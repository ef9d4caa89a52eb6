#include <excmg/base/machine/thread_pool.h>
#include <excmg/lattice/grid/wavefront.h>

namespace excmg::lattice
{
  namespace
  {
    /// A thinner tile would leave most of its rows for afterwards.
    constexpr std::int64_t fewest_planes_of_tile = 8;

    /// In entries times sweeps. Less does not repay waking a thread, and moving
    /// the rows to its cache.
    constexpr std::size_t least_work_of_tile = 12000;

    /// The front is as many rows wide as have this many entries together. Its
    /// planes then fit a second-level cache of 1 MiB.
    constexpr std::size_t entries_in_front = 8192;

    /// A narrower front would read its rim from memory too often.
    constexpr std::size_t fewest_rows_in_front = 16;

    /// The work of a sweep on a node, as Chunks counts it.
    constexpr std::size_t cost_of_sweep = 2;
  } // namespace

  /// One axis of the block, in pieces for the threads.
  class Wavefront::Tiling
  {
  public:
    Tiling(const Grid &grid, const unsigned int axis, const std::int64_t wanted)
      : axis(axis)
      , first(grid.axis(axis).first)
      , last(grid.axis(axis).last)
      , n_pieces(std::clamp<std::int64_t>(
          (last - first + 1) / fewest_planes_of_tile, 1, wanted))
    {
      const std::array<int, 2> &neighbors = grid.axis(axis).neighbors;
      constexpr std::int64_t    far       = 1000;
      for (std::int64_t p = 0; p < n_pieces; ++p)
        for (std::int64_t node = start(p); node < start(p + 1); ++node)
          {
            // A shared row is incomplete until the exchange, so it counts as
            // lying beyond the rim.
            const std::int64_t below = node - start(p) +
                                       (p > 0             ? 0 :
                                        neighbors[0] >= 0 ? -1 :
                                                            far);
            const std::int64_t above = start(p + 1) - 1 - node +
                                       (p + 1 < n_pieces  ? 0 :
                                        neighbors[1] >= 0 ? -1 :
                                                            far);
            depths.push_back(static_cast<int>(std::min({below, above, far})));
          }
    }

    std::int64_t start(const std::int64_t piece) const
    {
      return first + (last - first + 1) * piece / n_pieces;
    }

    /// Whether a plane is far enough inside its piece for a step of the front.
    bool reaches(const int step, const std::int64_t node) const
    {
      return depths[node - first] >= step;
    }

    const unsigned int axis;
    const std::int64_t first;
    const std::int64_t last;
    const std::int64_t n_pieces;

  private:
    std::vector<int> depths;
  };

  // The front moves along the outer axis, in strips of the inner one. Step s
  // lags s planes behind along both.
  void Wavefront::run_tile(const Tiling     &outer,
                           const Tiling     &inner,
                           const std::size_t tile,
                           float            *scratch) const
  {
    const auto         piece   = static_cast<std::int64_t>(tile);
    const std::int64_t k_begin = outer.start(piece / inner.n_pieces);
    const std::int64_t k_end   = outer.start(piece / inner.n_pieces + 1);
    const std::int64_t j_begin = inner.start(piece % inner.n_pieces);
    const std::int64_t j_end   = inner.start(piece % inner.n_pieces + 1);
    const auto         n_steps = static_cast<int>(steps.size());
    const auto         width   = static_cast<std::int64_t>(
      std::max(entries_in_front / grid.stride(), fewest_rows_in_front));

    const WithoutSubnormals quickly;
    const auto sweep_strip = [&](const int s, const std::int64_t strip,
                                 const std::int64_t k) {
      for (std::int64_t j = std::max(strip, j_begin);
           j < std::min(strip + width, j_end); ++j)
        if (const Row *row = grid.find(outer.axis, k, j);
            row != nullptr && inner.reaches(s, j))
          for (const Part &part : steps[s])
            part.sweep(*row, scratch);
    };
    for (std::int64_t strip = j_begin; strip < j_end + n_steps - 1;
         strip += width)
      for (std::int64_t front = k_begin; front < k_end + n_steps - 1; ++front)
        for (int s = 0; s < n_steps; ++s)
          if (const std::int64_t k = front - s;
              k >= k_begin && k < k_end && outer.reaches(s, k))
            sweep_strip(s, strip - s, k);
  }

  void Wavefront::run_left_rows(const Tiling &outer,
                                const Tiling &inner,
                                const int     step) const
  {
    std::vector<std::int64_t> all;
    std::vector<std::int64_t> near_rims;
    for (std::int64_t j = inner.first; j <= inner.last; ++j)
      {
        all.push_back(j);
        if (!inner.reaches(step, j))
          near_rims.push_back(j);
      }
    std::vector<const Row *> left;
    for (std::int64_t k = outer.first; k <= outer.last; ++k)
      for (const std::int64_t j : outer.reaches(step, k) ? near_rims : all)
        if (const Row *row = grid.find(outer.axis, k, j))
          left.push_back(row);

    Chunks(left.size(), cost_of_sweep * steps[step].size() * grid.stride())
      .for_each([&](const std::size_t begin, const std::size_t end) {
        const WithoutSubnormals quickly;
        LargeArrayOf<float>     scratch(n_scratch_rows * grid.stride());
        for (std::size_t r = begin; r < end; ++r)
          for (const Part &part : steps[step])
            part.sweep(*left[r], scratch.data());
      });
  }

  void Wavefront::run()
  {
    if (steps.empty())
      return;
    const unsigned int along = grid.axis(2).is_flat() ? 1 : 2;
    const auto   n_tiles = static_cast<std::int64_t>(std::clamp<std::size_t>(
      grid.space()->size * steps.size() * lengths.size() / least_work_of_tile,
      1, n_threads()));
    const Tiling outer(grid, along, n_tiles);
    const Tiling inner(grid, 3 - along, n_tiles / outer.n_pieces);
    // A task must not throw, so it gets its memory from here.
    std::vector<LargeArrayOf<float>> scratches(outer.n_pieces * inner.n_pieces);
    for (LargeArrayOf<float> &scratch : scratches)
      scratch = LargeArrayOf<float>(n_scratch_rows * grid.stride());
    run_on_threads(scratches.size(), n_threads(), [&](const std::size_t tile) {
      run_tile(outer, inner, tile, scratches[tile].data());
    });
    for (std::size_t s = 0; s < steps.size(); ++s)
      {
        run_left_rows(outer, inner, static_cast<int>(s));
        for (const Part &part : steps[s])
          if (part.exchange)
            part.exchange();
      }
    steps.clear();
    std::fill(lengths.begin(), lengths.end(), 0);
  }
} // namespace excmg::lattice
