#include <excmg/voxels/two_point.h>

namespace excmg::voxels
{
  namespace
  {
    std::optional<std::array<float, 3>> common_weights(const PathCells &cells)
    {
      if (!cells.is_uniform())
        return std::nullopt;
      return std::array{as_weight(cells.conductance(0, 0)),
                        as_weight(cells.conductance(0, 1)),
                        as_weight(cells.conductance(0, 2))};
    }

    /// Of the two halves of cells with these conductances. It is the same from
    /// both sides, to the bit.
    float in_series(const double a, const double b)
    {
      return as_weight(2 / (1 / a + 1 / b));
    }

    template <typename Term>
    double sum_over_cells(const PathCells &cells, const Term &term)
    {
      return cells.row_chunks().sum(
        [&](const std::int64_t first, const std::int64_t last) {
          return vectorized([&] {
            double sum = 0;
            for (std::int64_t row = first; row < last; ++row)
              cells.for_each_in(row, [&](const Number cell, const Index &i) {
                sum += term(cell, i);
              });
            return sum;
          });
        });
    }
  } // namespace

  TwoPoint::TwoPoint(const PathCells &cells)
    : cells(cells)
    , is_periodic(cells.domain.is_periodic())
    , network(cells.size(), cells.mask.dim, common_weights(cells))
    , open(cells.size())
  {
    for (unsigned int d = 0; d < 3; ++d)
      {
        const std::vector<double> &h = cells.widths[d];
        for (std::size_t i = 0; i <= h.size(); ++i)
          distances[d].push_back(
            ((i > 0 || is_periodic ? h[(i + h.size() - 1) % h.size()] : 0) +
             (i < h.size() || is_periodic ? h[i % h.size()] : 0)) /
            2);
      }
    cells.row_chunks().for_each(
      [&](const std::int64_t first, const std::int64_t last) {
        std::vector<Number> others(cells.mask.n_cells[0] + 2);
        for (std::int64_t row = first; row < last; ++row)
          connect(row, others);
      });
    if (!is_periodic)
      ends = {0, cells.mask.n_cells[cells.axes[0]] - 1};
    network.is_even = cells.is_like_cubes();
    if (is_periodic)
      for (const auto &[cell, index] : cells.first_cells())
        network.grounds[grounded.emplace_back(cell)] =
          as_weight(cells.conductance(cell, 0));
  }

  // @p others takes the cells of the row beside, with one more at each end.
  void TwoPoint::connect(const std::int64_t row, std::vector<Number> &others)
  {
    const Index &n = cells.mask.n_cells;
    cells.for_each_in(row, [&](const Number cell, const Index &i) {
      network.places[cell] = Place::of(i);
    });
    for (unsigned int face = 0; face < 2 * cells.mask.dim; ++face)
      {
        const unsigned int d      = face / 2;
        const std::int64_t step   = face % 2 == 1 ? 1 : -1;
        Index              beside = {0, row % n[1], row / n[1]};
        beside[d] += d > 0 ? step : 0;
        std::fill(others.begin(), others.end(), none);
        if (const std::optional<Index> start = cells.mask.wrapped(beside))
          cells.for_each_in(flatten(*start, n) / n[0],
                            [&](const Number cell, const Index &i) {
                              others[i[0] + 1] = cell;
                            });
        if (is_periodic)
          std::tie(others.front(), others.back()) =
            std::pair(others[n[0]], others[1]);

        const Number      *other_at = &others[1 + (d == 0 ? step : 0)];
        const std::int64_t at_end =
          cells.is_fixed_across(d) ? (n[d] - 1) * (face % 2) : -1;
        const bool varies = !cells.is_uniform();
        cells.for_each_in(row, [&](const Number cell, const Index &i) {
          const Number other = other_at[i[0]];
          open[cell] |= (other != none || i[d] == at_end ? 1U : 0U) << face;
          network.neighbors[cell][face] = other != none ? other : cell;
          if (varies && other != none)
            network.set_weight(cell, face,
                               in_series(cells.conductance(cell, d),
                                         cells.conductance(other, d)));
          if (i[d] == at_end)
            network.grounds[cell] += as_weight(2 * cells.conductance(cell, d));
        });
      }
  }

  double
  TwoPoint::net_flows(const unsigned int axis, const Vector &p, double *r) const
  {
    return sum_over_cells(cells, [&](const Number cell, const Index &i) {
      const Crossing crossing = cross(axis, p, cell, i);
      const Faces   &flows    = crossing.flows;
      r[cell] =
        (flows[1] - flows[0]) + (flows[3] - flows[2]) + (flows[5] - flows[4]);
      return crossing.work(crossing.rises);
    });
  }

  double
  TwoPoint::evaluate(const unsigned int axis, const Vector &p, Vector &r) const
  {
    const double energy = net_flows(axis, p, r.data());
    for (const Number cell : grounded)
      r[cell] -= network.grounds[cell] * p[cell];
    return energy;
  }

  double TwoPoint::product(const unsigned int axis_p,
                           const Vector      &p,
                           const unsigned int axis_q,
                           const Vector      &q) const
  {
    return sum_over_cells(cells, [&](const Number cell, const Index &i) {
      return cross(axis_p, p, cell, i).work(cross(axis_q, q, cell, i).rises);
    });
  }
} // namespace excmg::voxels
