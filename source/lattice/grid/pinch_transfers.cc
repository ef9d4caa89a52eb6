#include <excmg/lattice/grid/pinch_transfers.h>

#include <map>

namespace excmg::lattice
{
  namespace
  {
    /// Coarse entries with their weights.
    using Weights = std::vector<std::pair<std::size_t, double>>;

    Index scaled(const Index &i, const std::int64_t factor)
    {
      return {factor * i[0], factor * i[1], factor * i[2]};
    }

    Index moved(const Index &i, const Index &steps)
    {
      return {i[0] + steps[0], i[1] + steps[1], i[2] + steps[2]};
    }

    /// For each fine node of a cell, the coarse nodes that it takes from. All
    /// count from the cell's first corner.
    using Pattern =
      std::vector<std::pair<Index, std::vector<std::pair<Index, double>>>>;

    Pattern pattern_of(const unsigned int  dim,
                       const Interpolation kind,
                       const unsigned int  degree)
    {
      const Shape shape{dim, false};
      const auto  for_each_node = [&](const std::int64_t n, const auto &visit) {
        for_each_index(
           {0, 0, 0}, {n + 1, dim > 1 ? n + 1 : 1, dim > 2 ? n + 1 : 1},
           [&](const Index &i) {
            const auto size = static_cast<double>(n);
            visit(i, Point{double(i[0]) / size, double(i[1]) / size,
                           double(i[2]) / size});
          });
      };

      Pattern pattern;
      for_each_node(std::int64_t(2) * degree, [&](const Index &fine,
                                                  const Point &point) {
        auto &taps =
          pattern.emplace_back(fine, Pattern::value_type::second_type()).second;
        for_each_node(degree, [&](const Index &coarse, const Point &node) {
          const double weight = kind == Interpolation::serendipity ?
                                  shape.serendipity(node, point) :
                                  shape.lagrange(degree, node, point);
          if (weight != 0)
            taps.emplace_back(coarse, weight);
        });
      });
      return pattern;
    }

    /// Calls visit(entry, weights) for the block's fine nodes in each cell
    /// beyond a pinch, of the level on which the interpolation is one
    /// polynomial.
    void for_each_node_beyond_pinches(
      const Lattice                                           &fine,
      const Lattice                                           &coarse,
      const Interpolation                                      kind,
      const std::function<void(std::size_t, const Weights &)> &visit)
    {
      const std::int64_t degree  = kind == Interpolation::linear ? 1 : 2;
      const Pattern      pattern = pattern_of(fine.dim, kind, degree);
      Weights            weights;
      for (const Index &cell :
           cells_beyond_pinches(fine.domain, fine.level - degree))
        {
          const Index on_coarse = scaled(cell, degree);
          const Index on_fine   = scaled(cell, 2 * degree);
          for (const auto &[steps, taps] : pattern)
            if (const Index node = moved(on_fine, steps);
                fine.grid().find(node[1], node[2]) != nullptr)
              {
                weights.clear();
                for (const auto &[tap, weight] : taps)
                  weights.emplace_back(
                    coarse.entry_in(on_coarse, degree, moved(on_coarse, tap)),
                    weight);
                visit(fine.entry_in(on_fine, 2 * degree, node), weights);
              }
        }
    }
  } // namespace

  Vector interpolate_with_pinches(const Lattice      &fine,
                                  const Lattice      &coarse,
                                  const Vector       &v,
                                  const Interpolation kind)
  {
    Vector result = interpolate(fine, coarse, v, kind);
    if (fine.domain.pinches().any())
      for_each_node_beyond_pinches(
        fine, coarse, kind,
        [&](const std::size_t entry, const Weights &weights) {
          result[entry] = 0;
          for (const auto &[from, weight] : weights)
            result[entry] += weight * v[from];
        });
    return result;
  }

  Vector inject_with_pinches(const Lattice &fine,
                             const Lattice &coarse,
                             const Vector  &v)
  {
    return inject(fine.grid(), coarse.grid(), v, [&](Vector &result) {
      for (const auto &[entry, own] : coarse.grid().extra_nodes)
        {
          const Index node = scaled(coarse.node_of(entry), 2);
          const Row  *row  = fine.grid().find(node[1], node[2]);
          result[entry] =
            row != nullptr && row->owned ?
              v[fine.entry_in(scaled(coarse.cell_of(entry), 2), 2, node)] :
              0;
        }
    });
  }

  Vector restrict_with_pinches(const Lattice &fine,
                               const Lattice &coarse,
                               const Vector  &v)
  {
    if (!fine.domain.pinches().any())
      return restrict(fine.grid(), coarse.grid(), v);

    Vector  rest = v.copy();
    Weights terms;
    for_each_node_beyond_pinches(
      fine, coarse, Interpolation::linear,
      [&](const std::size_t entry, const Weights &weights) {
        // A node of several such cells gives its load to the first.
        const double load = std::exchange(rest[entry], 0.);
        if (load != 0 && entry < v.space()->n_owned)
          for (const auto &[to, weight] : weights)
            terms.emplace_back(to, weight * load);
      });

    return restrict(fine.grid(), coarse.grid(), rest, [&](Vector &result) {
      for (const auto &[entry, own] : coarse.grid().extra_nodes)
        result[entry] = 0;
      for (const auto &[entry, term] : terms)
        result[entry] += term;
    });
  }
} // namespace excmg::lattice
