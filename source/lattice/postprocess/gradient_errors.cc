#include <excmg/lattice/postprocess/gradient_errors.h>

namespace excmg::lattice
{
  namespace
  {
    /// The averaged gradient of a vector on its owned, interior rows.
    class Slopes
    {
    public:
      Slopes(const Lattice &lattice, const Vector &u)
        : lattice(lattice)
        , u(u)
      {
        const Grid &grid = lattice.grid();
        for (unsigned int d = 0; d < lattice.dim; ++d)
          {
            const std::vector<double> &h = grid.axis(d).widths;
            for (std::vector<double> &side : weights[d])
              side.resize(h.size() + 1);
            for (std::size_t i = 1; i < h.size(); ++i)
              {
                weights[d][0][i] = h[i] / h[i - 1] / (h[i - 1] + h[i]);
                weights[d][1][i] = h[i - 1] / h[i] / (h[i - 1] + h[i]);
              }
            grid.exchange(
              d,
              [&](const Row &row, const unsigned int side) {
                return beside(row, d, side == 0 ? 1 : -1);
              },
              [&](const Row &row, const unsigned int side,
                  const double *values) {
                if (side == 1)
                  beyond[{d, row.slot}].assign(values, values + grid.nx());
              });
          }
      }

      void along(const unsigned int d, const Row &row, double *out) const
      {
        const double *own = u.data() + row.offset;
        const long    n   = lattice.grid().nx();
        if (d == 0)
          return vector_loop(0L, n,
                             [=, low = weights[0][0].data(),
                              high = weights[0][1].data()](const long i) {
                               out[i] = low[i] * (own[i] - own[i - 1]) +
                                        high[i] * (own[i + 1] - own[i]);
                             });
        const std::int64_t node = row.index(d);
        const double      *over = lattice.grid().axis(d).is_cut(node, 1) ?
                                    beyond.at({d, row.slot}).data() :
                                    beside(row, d, 1);
        vector_loop(0L, n,
                    [=, under = beside(row, d, -1), low = weights[d][0][node],
                     high = weights[d][1][node]](const long i) {
                      out[i] =
                        low * (own[i] - under[i]) + high * (over[i] - own[i]);
                    });
      }

    private:
      const double *
      beside(const Row &row, const unsigned int d, const int step) const
      {
        return u.data() + lattice.grid().offset(row.j + (d == 1 ? step : 0),
                                                row.k + (d == 2 ? step : 0));
      }

      const Lattice                                    &lattice;
      const Vector                                     &u;
      std::array<std::array<std::vector<double>, 2>, 3> weights;

      /// By axis and slot, the neighbour's row next to one on the upper cut.
      std::map<std::pair<unsigned int, std::size_t>, std::vector<double>>
        beyond;
    };

    /// The stretches [begin, end) of a row's nodes that live cells surround.
    std::vector<std::pair<long, long>> interior(const Lattice &lattice,
                                                const Row     &row)
    {
      const Grid &grid = lattice.grid();
      for (unsigned int d = 1; d < lattice.dim; ++d)
        if (row.index(d) == 0 || row.index(d) + 1 == grid.axis(d).n_nodes)
          return {};
      if (!lattice.domain.has_voids())
        return {{1, grid.nx() - 1}};

      std::vector<std::pair<long, long>> stretches;
      const std::vector<std::int64_t>    rows =
        lattice.coarse_rows_at(row.j, row.k);
      for (long i = 0; (i << lattice.level) + 1 < grid.nx(); ++i)
        if (std::all_of(rows.begin(), rows.end(),
                        [&](const std::int64_t first) {
                          return lattice.domain.is_live(first + i);
                        }))
          {
            if (stretches.empty() ||
                stretches.back().second != i << lattice.level)
              stretches.emplace_back((i << lattice.level) + 1, 0);
            stretches.back().second = (i + 1) << lattice.level;
          }
      return stretches;
    }

  } // namespace

  GradientErrors gradient_errors(const Lattice                &lattice,
                                 const std::array<Formula, 3> &exact,
                                 const Vector                 &u,
                                 const Lattice                *coarse,
                                 const Vector                 *coarse_u)
  {
    const Grid           &grid = lattice.grid();
    const Slopes          slopes(lattice, u);
    std::optional<Slopes> coarse_slopes;
    if (coarse_u != nullptr)
      coarse_slopes.emplace(*coarse, *coarse_u);

    const auto in_chunk = [&](const std::size_t first, const std::size_t last) {
      GradientSums sums{};
      Sampler      sampler(lattice.domain, {exact[0], exact[1], exact[2]});
      LargeArray   scratch(2 * grid.stride());
      double      *g   = scratch.data();
      double      *g2h = g + grid.stride();
      lattice.set_node_row(sampler);
      for (std::size_t r = first; r < last; ++r)
        {
          const Row &row       = grid.rows()[r];
          const auto stretches = interior(lattice, row);
          if (!row.owned || stretches.empty())
            continue;
          const bool on_both =
            coarse_slopes && row.j % 2 == 0 && row.k % 2 == 0;
          grid.prefetch(u.data() + row.offset + grid.lookahead());
          lattice.sample_node_row(sampler, row);
          for (unsigned int d = 0; d < lattice.dim; ++d)
            {
              const double *truth = sampler[d];
              slopes.along(d, row, g);
              if (on_both)
                coarse_slopes->along(
                  d, *coarse->grid().find(row.j / 2, row.k / 2), g2h);
              for (const auto &[begin, end] : stretches)
                {
                  sums[0] += vector_sum(begin, end, [=](const long i) {
                    return square_if_finite(g[i] - truth[i]);
                  });
                  sums[1] += d == 0 ? static_cast<double>(end - begin) : 0;
                  const long low  = (begin + 1) / 2;
                  const long high = on_both ? (end + 1) / 2 : low;
                  sums[2] += vector_sum(low, high, [=](const long c) {
                    return square_if_finite(extrapolate(g[2 * c], g2h[c]) -
                                            truth[2 * c]);
                  });
                  sums[3] += d == 0 ? static_cast<double>(high - low) : 0;
                }
            }
        }
      return sums;
    };

    GradientSums total{};
    for (const GradientSums &sums : grid.chunks().map(in_chunk))
      std::transform(sums.begin(), sums.end(), total.begin(), total.begin(),
                     std::plus<>());
    return GradientErrors::from(total, grid.block().communicator);
  }
} // namespace excmg::lattice
