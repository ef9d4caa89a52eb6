#include <excmg/lattice/multigrid/lines.h>

namespace excmg::lattice
{
  namespace
  {
    /// A pivot below this share of its diagonal entry is round-off, of a line
    /// that nothing holds.
    constexpr double least_pivot = 1e-12;

    /// Neighbouring planes go together, since their rows are neighbours in
    /// memory. So many fit the second-level cache.
    constexpr std::size_t most_planes_in_group = 8;

    /// The work on a node, with a product for its load, as Chunks counts it.
    constexpr std::size_t cost = 4;
  } // namespace

  void
  Lines::for_each_group(const Choice                             &choice,
                        const std::function<void(const Group &)> &body) const
  {
    Group all;
    for (std::int64_t p = grid.axis(3 - axis).first;
         p <= grid.axis(3 - axis).last; ++p)
      if (choice(p))
        all.push_back(p);
    const std::size_t size = std::clamp<std::size_t>(
      all.size() / (std::size_t(4) * n_threads()), 1, most_planes_in_group);
    Chunks((all.size() + size - 1) / size,
           cost * size * grid.axis(axis).n_nodes * grid.stride())
      .for_each([&](const std::size_t begin, const std::size_t end) {
        for (std::size_t g = begin; g < end; ++g)
          body(Group(all.data() + g * size,
                     all.data() + std::min((g + 1) * size, all.size())));
      });
  }

  Lines::Lines(const Grid        &grid,
               const unsigned int axis,
               const Diagonal    &diagonal,
               const Diagonal    &coupling,
               const double       scale,
               const Choice      &choice)
    : grid(grid)
    , axis(axis)
    , ratios(grid.space())
    , inverse_pivots(grid.space())
  {
    EXCMG_ASSERT(axis > 0 && grid.axis(axis).cuts.empty(),
                 "Lines run across the rows, within one block.");
    for_each_group(choice, [&](const Group &planes) {
      // What the node before takes away from each pivot.
      LargeArray taken(planes.size() * grid.stride());
      for (std::int64_t node = 0; node < grid.axis(axis).n_nodes; ++node)
        for (std::size_t p = 0; p < planes.size(); ++p)
          if (double    *before = &taken[p * grid.stride()];
              const Row *row    = grid.find(axis, node, planes[p]))
            vector_loop(0L, grid.width(),
                           [=, d = diagonal.row(row->slot),
                         e     = coupling.row(row->slot),
                         ratio = ratios.row(row->slot),
                         out   = inverse_pivots.row(row->slot)](const long i) {
                          const double pivot = d[i] - before[i];
                          const double inverse =
                            pivot > least_pivot * d[i] ? 1 / pivot : 0;
                          before[i] = e[i] * inverse * e[i];
                          ratio[i]  = static_cast<float>(e[i] * inverse);
                          out[i]    = static_cast<float>(inverse / scale);
                        });
          else
            std::fill_n(before, grid.stride(), 0.);
    });
  }

  void
  Lines::solve(const Choice     &choice,
               const std::size_t n_scratch_rows,
               const std::function<void(const Row &, float *, float *)> &load,
               const std::function<void(const Row &, const float *)> &use) const
  {
    const std::int64_t n      = grid.axis(axis).n_nodes;
    const auto         stride = static_cast<long>(grid.stride());
    for_each_group(choice, [&](const Group &planes) {
      const WithoutSubnormals quickly;
      // One layer of zeros lies beyond each end of the lines.
      const auto          layer = static_cast<long>(planes.size()) * stride;
      LargeArrayOf<float> memory((n + 2) * layer + n_scratch_rows * stride);
      const auto for_rows_at = [&](const std::int64_t node, const auto &body) {
        for (std::size_t p = 0; p < planes.size(); ++p)
          if (const Row *row = grid.find(axis, node, planes[p]))
            body(*row, &memory[(node + 1) * layer + p * stride]);
      };

      for (std::int64_t node = 0; node < n; ++node)
        for_rows_at(node, [&](const Row &row, float *v) {
          grid.prefetch(ratios.row(row.slot));
          grid.prefetch(inverse_pivots.row(row.slot));
          load(row, v, &memory[(n + 2) * layer]);
          if (const Row *before =
                grid.find(axis, node - 1, row.index(3 - axis)))
            vector_loop(row.begin, row.end,
                        [=, ratio = ratios.row(before->slot)](const long i) {
                          v[i] -= ratio[i] * v[i - layer];
                        });
        });
      for (std::int64_t node = n; node-- > 0;)
        for_rows_at(node, [&](const Row &row, float *v) {
          vector_loop(row.begin, row.end,
                      [=, ratio = ratios.row(row.slot),
                       inverse = inverse_pivots.row(row.slot)](const long i) {
                        v[i] = inverse[i] * v[i] - ratio[i] * v[i + layer];
                      });
          use(row, v);
        });
    });
  }
} // namespace excmg::lattice
