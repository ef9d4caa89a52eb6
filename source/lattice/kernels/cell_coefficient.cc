#include <excmg/lattice/kernels/cell_coefficient.h>

namespace excmg::lattice
{
  namespace
  {
    /// Numbers the cells of the block along an axis, so that neighbours with
    /// the same key have the same number.
    template <typename Key>
    std::vector<std::size_t> runs_of(const Extent &extent, const Key &key)
    {
      std::vector<std::size_t> runs;
      for (std::int64_t cell = extent.first; cell < extent.end_cell(); ++cell)
        runs.push_back(runs.empty() ?
                         0 :
                         runs.back() + (key(cell) == key(cell - 1) ? 0 : 1));
      return runs;
    }

    std::size_t count(const std::vector<std::size_t> &runs)
    {
      return runs.empty() ? 0 : runs.back() + 1;
    }

    /// The one or two cells along an axis that make a coarse one.
    struct Children
    {
      Children(const Extent                    &fine,
               const std::vector<std::int64_t> &kept,
               const std::size_t                cell)
        : first(kept[cell])
        , last(kept.size() > 1 ? kept[cell + 1] - 1 : 0)
        , share_of_last(fine.widths[last] /
                        (fine.widths[first] + fine.widths[last]))
      {
      }

      std::int64_t first;
      std::int64_t last;
      double       share_of_last;
    };

    /// Sets the mean of two cells, which for equal values is exact. Returns 1
    /// if they are too far apart.
    double mix(const double first,
               const double last,
               const double share_of_last,
               double      &mean)
    {
      // Up to here, the flux-continuous weights are within a tenth of the
      // linear ones.
      constexpr double widest_gentle_ratio = 1.5;
      mean = first + share_of_last * (last - first);
      return std::max(first, last) <=
                 widest_gentle_ratio * std::min(first, last) ?
               0 :
               1;
    }
  } // namespace

  CellCoefficient::CellCoefficient(const Grid &grid, Sharing given_sharing)
    : sharing(std::move(given_sharing))
    , first{grid.axis(1).first, grid.axis(2).first}
    , stride(grid.stride())
    , n_rows_y(count(sharing[0]))
  {
    for (const unsigned int d : {0, 1})
      for (const std::size_t run : sharing[d])
        distances[d].push_back(run * stride * (d == 0 ? 1 : n_rows_y));
    tables.as<double>().values = LargeArray(
      stride * std::max<std::size_t>(n_rows_y * count(sharing[1]), 1));
  }

  CellCoefficient::CellCoefficient(const Grid &grid, const double value)
    : CellCoefficient(
        grid,
        Sharing{runs_of(grid.axis(1), [](std::int64_t) { return 0; }),
                runs_of(grid.axis(2), [](std::int64_t) { return 0; })})
  {
    is_zero_everywhere = value == 0;
    if (value != 0)
      std::fill_n(tables.as<double>().values.data(), grid.nx() - 1, value);
  }

  CellCoefficient CellCoefficient::varying(const Grid        &grid,
                                           const unsigned int depth)
  {
    const auto coarse_cell = [depth](const std::int64_t cell) {
      return cell >> depth;
    };
    return {grid, Sharing{runs_of(grid.axis(1), coarse_cell),
                          runs_of(grid.axis(2), coarse_cell)}};
  }

  void CellCoefficient::round() const
  {
    Scaled<float> &floats = tables.as<float>();
    if (!floats.values.empty())
      return;
    floats = rounded(tables.as<double>().values);
  }

  CellCoefficient CellCoefficient::averaged(const Grid       &fine,
                                            const Grid       &coarse,
                                            const KeptPlanes &planes,
                                            double           &n_rough) const
  {
    const unsigned int    axis = planes.axis;
    std::vector<Children> children;
    children.reserve(coarse.axis(axis).widths.size());
    for (std::size_t cell = 0; cell < coarse.axis(axis).widths.size(); ++cell)
      children.emplace_back(fine.axis(axis), planes.nodes, cell);

    // Coarse rows are equal if they mix the same stored rows in the same
    // shares.
    Sharing runs = sharing;
    if (axis > 0)
      runs[axis - 1] = runs_of(coarse.axis(axis), [&](const std::int64_t cell) {
        const std::size_t low =
          sharing[axis - 1][children[cell].first - first[axis - 1]];
        const std::size_t high =
          sharing[axis - 1][children[cell].last - first[axis - 1]];
        return std::tuple(low, high,
                          low == high ? 0 : children[cell].share_of_last);
      });
    CellCoefficient means(coarse, runs);
    means.is_zero_everywhere = is_zero_everywhere;

    const auto cell_of = [&](const unsigned int d, const std::size_t run) {
      const std::vector<std::size_t> &all = runs[d - 1];
      return coarse.axis(d).first +
             (std::lower_bound(all.begin(), all.end(), run) - all.begin());
    };
    const auto average_row = [&](const std::int64_t j, const std::int64_t k) {
      double *out = means.row_to_fill(j, k);
      if (axis == 0)
        return vector_sum(
          0L, coarse.nx() - 1,
          [out, in = row(j, k), of = children.data()](const long c) {
            return mix(in[of[c].first], in[of[c].last], of[c].share_of_last,
                       out[c]);
          });
      const Children &of = children[axis == 1 ? j : k];
      return vector_sum(0L, coarse.nx() - 1,
                        [out,
                         low  = axis == 1 ? row(of.first, k) : row(j, of.first),
                         high = axis == 1 ? row(of.last, k) : row(j, of.last),
                         share = of.share_of_last](const long i) {
                          return mix(low[i], high[i], share, out[i]);
                        });
    };
    n_rough += Chunks(count(runs[0]) * count(runs[1]), stride)
                 .sum([&](const std::size_t begin, const std::size_t end) {
                   double n = 0;
                   for (std::size_t r = begin; r < end; ++r)
                     n += average_row(cell_of(1, r % means.n_rows_y),
                                      cell_of(2, r / means.n_rows_y));
                   return n;
                 });
    return means;
  }
} // namespace excmg::lattice
