#include <excmg/lattice/multigrid/lines.h>
#include <excmg/lattice/multigrid/pulls.h>

namespace excmg::lattice
{
  Pulls::Pulls(const Grid                       &grid,
               const Kernel                     &kernel,
               const unsigned int                axis,
               const std::vector<std::uint32_t> &classes,
               const std::optional<unsigned int> line_axis)
    : grid(grid)
    , classes(classes)
    , line_axis(line_axis)
    , down(grid.space(), classes)
    , up(grid.space(), classes)
  {
    if (line_axis)
      along.emplace(grid.space(), classes);
    grid.for_each_row(
      Kernel::stencil_scratch,
      [&](const Row &row, double *scratch) {
        if (classes[row.slot] == 0)
          return;
        const Stencil a   = kernel.stencil(row, scratch);
        const auto    add = [&](Diagonal &table, const double sign,
                             const double *entries) {
          vector_loop(0L, line_end(grid.nx()),
                         [=, sum = table.row(row.slot)](const long i) {
                        sum[i] += sign * entries[i];
                      });
        };
        for (int n = 0; n < 27; ++n)
          if (step_to(n, axis) != 0)
            add(step_to(n, axis) > 0 ? up : down, -1, a[n]);
          else if (line_axis && step_to(n, *line_axis) > 0)
            add(*along, 1, a[n]);
      },
      Kernel::cost);
    grid.sum_shared(down);
    grid.sum_shared(up);
    if (along)
      grid.sum_shared(*along);

    // What pushes does not count.
    grid.for_each_row(0, [&](const Row &row, double *) {
      if (classes[row.slot] == 0)
        return;
      for (double *pull : {down.row(row.slot), up.row(row.slot)})
        vector_loop(0L, grid.nx(),
                    [=](const long i) { pull[i] = std::max(pull[i], 0.); });
      if (along)
        vector_loop(0L, grid.nx(), [e = along->row(row.slot)](const long i) {
          e[i] = std::min(e[i], 0.);
        });
    });
  }

  void Pulls::balance(const RowTable<float> &linear, const Use &use) const
  {
    if (line_axis)
      return balance_lines(linear, use);
    grid.for_each_row<float>(1, [&](const Row &row, float *departure) {
      if (classes[row.slot] == 0)
        return;
      vector_loop(0L, grid.nx(),
                  [departure, low = down.row(row.slot), high = up.row(row.slot),
                   w = linear.row(row.slot)](const long i) {
                    const double both = low[i] + high[i];
                    departure[i] =
                      both > 0 ? static_cast<float>(low[i] / both - w[i]) : 0;
                  });
      use(row, departure);
    });
  }

  // The linear weights are the same all along a line, so only the two planes
  // pull them out of balance.
  void Pulls::balance_lines(const RowTable<float> &linear, const Use &use) const
  {
    const unsigned int d = line_axis.value();
    std::vector<bool>  takes_part(grid.axis(3 - d).n_nodes);
    for (const Row &row : grid.rows())
      takes_part[row.index(3 - d)] = classes[row.slot] > 0;
    const auto choice = [&](const std::int64_t plane) -> bool {
      return takes_part[plane];
    };

    Diagonal all(grid.space(), classes);
    grid.for_each_row(0, [&](const Row &row, double *) {
      const Row *before = grid.find(d, row.index(d) - 1, row.index(3 - d));
      if (classes[row.slot] > 0)
        vector_loop(
          0L, grid.nx(),
          [sum = all.row(row.slot), low = down.row(row.slot),
           high = up.row(row.slot), next = along->row(row.slot),
           last = along->row(before != nullptr ? before->slot : 0)](
            const long i) { sum[i] = low[i] + high[i] - next[i] - last[i]; });
    });
    const double greatest = all.positive_range().second;
    const double scale    = greatest > 0 ? 1 / greatest : 1;
    Lines(grid, d, all, *along, scale, choice)
      .solve(
        choice, 0,
        [&](const Row &row, float *out, float *) {
          vector_loop(0L, grid.nx(),
                      [=, low = down.row(row.slot), high = up.row(row.slot),
                       w = linear.row(row.slot)](const long i) {
                        out[i] = static_cast<float>(
                          scale * (low[i] - w[i] * (low[i] + high[i])));
                      });
        },
        use);
  }
} // namespace excmg::lattice
