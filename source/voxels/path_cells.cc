#include <excmg/base/assertion.h>
#include <excmg/problem/analysis/cell_centers.h>
#include <excmg/voxels/path_cells.h>

#include <numeric>

namespace excmg::voxels
{
  namespace
  {
    CellMask cells_on_paths(const Domain      &domain,
                            const unsigned int level,
                            const Axes        &axes)
    {
      EXCMG_ASSERT(domain.box() != nullptr &&
                     (domain.is_periodic() || axes.size() == 1),
                   "The directions share a matrix, on a box.");
      const Index  n      = domain.box()->cells(level);
      const Index  coarse = domain.box()->cells(0);
      CellMask     mask{domain.dim(), n, domain.periodic(),
                    std::vector<std::uint8_t>(product(n))};
      const OnPath is_on_path(domain, axes);
      Chunks(n[1] * n[2], n[0])
        .for_each([&](const std::int64_t first, const std::int64_t last) {
          for (std::int64_t row = first; row < last; ++row)
            {
              const std::int64_t start =
                flatten({0, row % n[1] >> level, row / n[1] >> level}, coarse);
              for (std::int64_t i = 0; i < n[0]; ++i)
                mask.is_live[row * n[0] + i] =
                  is_on_path(start + (i >> level)) ? 1 : 0;
            }
        });
      return mask;
    }

    bool is_even(const std::vector<double> &values)
    {
      return std::equal(values.begin() + 1, values.end(), values.begin());
    }
  } // namespace

  PathCells::PathCells(const Problem     &problem,
                       const unsigned int level,
                       Axes               given_axes)
    : domain(problem.domain)
    , level(level)
    , axes(std::move(given_axes))
    , mask(cells_on_paths(domain, level, axes))
    , widths{domain.box()->axis(0).widths(level),
             domain.box()->axis(1).widths(level),
             domain.box()->axis(2).widths(level)}
    , coarse_cells(domain.box()->cells(0))
  {
    number_cells();
    sample(problem.equation);
    choose_unit();
  }

  void PathCells::number_cells()
  {
    const std::int64_t nx = mask.n_cells[0];
    row_starts            = {0};
    for (const std::uint8_t *row = mask.is_live.data();
         row != mask.is_live.data() + mask.is_live.size(); row += nx)
      {
        const std::int64_t end =
          row_starts.back() + std::accumulate(row, row + nx, 0L);
        EXCMG_ASSERT(end < none, "The cells can be numbered with 32 bits.");
        row_starts.push_back(end);
      }
    columns = LargeArrayOf<Number>(size());
    row_chunks().for_each(
      [&](const std::int64_t first, const std::int64_t last) {
        for (std::int64_t row = first; row < last; ++row)
          for (Number i = 0, cell = row_starts[row]; cell < row_starts[row + 1];
               ++i)
            {
              columns[cell] = i;
              cell += mask.is_live[row * nx + i];
            }
      });
  }

  void PathCells::sample(const Equation &equation)
  {
    // On equal cells the geometry is a factor, and axes with one formula share
    // their array.
    const bool are_equal = std::all_of(widths.begin(), widths.end(), is_even);
    const auto shape_of  = [&](const Index &i, const unsigned int d) {
      return widths[(d + 1) % 3][i[(d + 1) % 3]] *
             widths[(d + 2) % 3][i[(d + 2) % 3]] / widths[d][i[d]];
    };
    std::vector<Field>          fields;
    Axes                        sampled;
    std::array<unsigned int, 3> field_of{};
    for (unsigned int d = 0; d < mask.dim; ++d)
      {
        factors[d] = are_equal ? shape_of({}, d) : 1;
        if (d > 0 && are_equal &&
            equation.diffusion[d].formula == fields.back().formula)
          varying[d] = varying[d - 1];
        else
          {
            fields.push_back(equation.diffusion[d]);
            sampled.push_back(d);
            varying[d] = std::make_shared<LargeArray>(size());
          }
        field_of[d] = fields.size() - 1;
      }

    std::vector<Point> integrals(n_rows());
    sample_cell_centers(
      domain, level, fields, [&](const std::int64_t row, Sampler &sampler) {
        const double area =
          widths[1][row % mask.n_cells[1]] * widths[2][row / mask.n_cells[1]];
        for (unsigned int f = 0; f < fields.size(); ++f)
          {
            const double *k = sampler[f];
            integrals[row][f] =
              area *
              std::inner_product(widths[0].begin(), widths[0].end(), k, 0.);
            for_each_in(
              row, [&, d = sampled[f], kept = varying[sampled[f]]->data()](
                     const Number cell, const Index &i) {
                kept[cell] = k[i[0]] * (are_equal ? 1 : shape_of(i, d));
              });
          }
      });
    for (unsigned int d = 0; d < mask.dim; ++d)
      {
        long double sum = 0;
        for (const Point &of_row : integrals)
          sum += of_row[field_of[d]];
        mean_diffusion[d] =
          static_cast<double>(sum / domain.box()->whole_volume());
      }
  }

  void PathCells::choose_unit()
  {
    if (size() == 0)
      return;
    double                    largest = 0;
    std::pair<double, double> range;
    const auto                arrays = varying;
    for (unsigned int d = 0; d < mask.dim; ++d)
      {
        if (d == 0 || arrays[d] != arrays[d - 1])
          {
            const auto [least, greatest] = std::minmax_element(
              arrays[d]->data(), arrays[d]->data() + size());
            range = {*least, *greatest};
          }
        largest = std::max(largest, factors[d] * range.second);
        if (range.first == range.second)
          {
            factors[d] *= range.first;
            varying[d] = nullptr;
          }
      }
    unit = std::ldexp(1., std::ilogb(largest));
    for (double &factor : factors)
      factor /= unit;
  }

  bool PathCells::is_like_cubes() const
  {
    // Up to this ratio, halving all axes at once is the quickest way to
    // coarsen.
    constexpr double mild = 3;
    const auto [least, greatest] =
      std::minmax_element(factors.begin(), factors.begin() + mask.dim);
    return is_uniform() && *greatest <= mild * *least;
  }

  std::vector<std::pair<Number, Index>> PathCells::first_cells() const
  {
    std::vector<std::pair<Number, Index>> firsts;
    std::vector<bool>                     is_known(domain.n_parts());
    for (std::int64_t row = 0; row < n_rows(); ++row)
      for_each_in(row, [&](const Number cell, const Index &i) {
        if (const unsigned int part = domain.part(coarse_cell(i));
            !is_known[part])
          {
            is_known[part] = true;
            firsts.emplace_back(cell, i);
          }
      });
    return firsts;
  }
} // namespace excmg::voxels
