#include <excmg/voxels/aggregation.h>
#include <excmg/voxels/elements.h>

#include <numeric>

namespace excmg::voxels
{
  namespace
  {
    /// The modes of x_axis + w.
    Values modes_with_slope(const PathCells         &cells,
                            const unsigned int       axis,
                            const Vector            &w,
                            const Index             &i,
                            const Elements::Corners &corners)
    {
      Values modes = modes_of(w.data(), corners);
      modes[1U << axis] += 4 * cells.widths[axis][i[axis]];
      return modes;
    }

    /// The energy of each mode's square. Across an axis, the mass matrix weighs
    /// a sum by 1/4 and a difference by 1/12.
    Values stiffness_of(const PathCells &cells, const Number cell)
    {
      const double     x   = cells.conductance(cell, 0);
      const double     y   = cells.conductance(cell, 1);
      const double     z   = cells.conductance(cell, 2);
      constexpr double one = 1. / 16;
      constexpr double two = 1. / 48;
      constexpr double all = 1. / 144;
      return {0,       one * x,       one * y,       two * (x + y),
              one * z, two * (x + z), two * (y + z), all * (x + y + z)};
    }

    /// The nodes of cells.
    struct Numbering
    {
      Elements::Corners corners(const Index &i) const
      {
        std::array<std::array<std::int64_t, 2>, 3> steps{};
        for (unsigned int d = 0; d < 3; ++d)
          steps[d] = {i[d], i[d] + 1 < n_nodes[d] ? i[d] + 1 : 0};
        Elements::Corners result{};
#pragma GCC unroll 8
        for (unsigned int c = 0; c < 8; ++c)
          {
            const std::int64_t node = flatten(
              {steps[0][c & 1U], steps[1][c >> 1U & 1U], steps[2][c >> 2U]},
              n_nodes);
            result[c] = firsts[node] + groups[stars[node]].number[c & present];
          }
        return result;
      }

      const Index                        n_nodes;
      const unsigned int                 present;
      const std::vector<std::uint8_t>   &stars;
      const LargeArrayOf<Number>         firsts;
      const std::array<StarGroups, 256> &groups = star_groups();
    };

    /// The cells of a layer are about so much work each, in vector entries.
    constexpr std::size_t cell_cost = 10;
  } // namespace

  Elements::Elements(std::shared_ptr<const PathCells> given)
    : cells(std::move(given))
    , layers(cells->mask.dim > 1 ? cells->mask.n_cells[cells->mask.dim - 1] : 1)
  {
    const std::vector<std::uint8_t> stars = stars_of(cells->mask);
    const Numbering                 numbering{cells->mask.n_nodes(),
                              (1U << cells->mask.dim) - 1, stars,
                              number_nodes(stars)};
    const std::size_t               n_rows = cells->n_rows() / layers.size();
    Chunks(layers.size(), cell_cost * cells->size() / layers.size())
      .for_each([&](const std::size_t first, const std::size_t last) {
        for (std::size_t row = first * n_rows; row < last * n_rows; ++row)
          {
            std::vector<Run> &runs = layers[row / n_rows];
            Corners           next{};
            std::int64_t      next_column = -1;
            cells->for_each_in(
              static_cast<std::int64_t>(row),
              [&](const Number cell, const Index &i) {
                const Corners corners = numbering.corners(i);
                if (i[0] != next_column || corners != next)
                  runs.push_back({corners,
                                  {Number(i[0]), Number(i[1]), Number(i[2])},
                                  cell,
                                  0});
                ++runs.back().length;
                next_column = i[0] + 1;
                for (unsigned int c = 0; c < 8; ++c)
                  next[c] = corners[c | 1U] + c % 2;
              });
          }
      });

    is_even = cells->is_like_cubes();
    if (cells->domain.is_periodic())
      for (const auto &[cell, index] : cells->first_cells())
        grounds[grounded.emplace_back(numbering.corners(index)[0])] =
          as_weight(cells->conductance(cell, 0));
  }

  // Returns the first node at each point of the box.
  LargeArrayOf<Number>
  Elements::number_nodes(const std::vector<std::uint8_t> &stars)
  {
    const std::array<StarGroups, 256> &groups = star_groups();
    LargeArrayOf<Number>               firsts(stars.size() + 1);
    std::size_t                        count = 0;
    for (std::size_t point = 0; point < stars.size(); ++point)
      firsts[point + 1] = count += groups[stars[point]].count;
    set_size(count);

    const Index        n         = cells->mask.n_nodes();
    const unsigned int axis      = cells->axes[0];
    const bool         has_fixed = cells->is_fixed_across(axis);
    const Number      *first     = firsts.data();
    for (Index i{}; i[2] < n[2]; ++i[2])
      for (i[1] = 0; i[1] < n[1]; ++i[1])
        for (i[0] = 0; i[0] < n[0]; ++i[0], ++first)
          for (Number node = first[0]; node < first[1]; ++node)
            {
              places[node] = Place::of(i);
              if (has_fixed && (i[axis] == 0 || i[axis] == n[axis] - 1))
                (fixed.empty() || fixed.back().end < node ?
                   fixed.emplace_back(IndexRange{node, node, 0}) :
                   fixed.back())
                  .end++;
            }
    return firsts;
  }

  // With periodic sides the last layer shares nodes with the first, so it comes
  // alone.
  template <typename Term>
  double Elements::sum_over_layers(const Term &term) const
  {
    std::vector<double> sums(layers.size());
    const auto          in_layers = [&](const std::size_t first,
                               const std::size_t last) {
      for (std::size_t layer = first; layer < last; ++layer)
        sums[layer] = vectorized([=] { return term(layers[layer]); });
    };
    Chunks(layers.size() - 1, cell_cost * cells->size() / layers.size())
      .for_each_apart(in_layers);
    in_layers(layers.size() - 1, layers.size());
    return std::accumulate(sums.begin(), sums.end(), 0.);
  }

  template <typename Term>
  double Elements::sum_over_cells(const Term &term) const
  {
    return sum_over_layers([=](const std::vector<Run> &runs) {
      double sum = 0;
      for (const Run &run : runs)
        for_each_in(run, [&](const auto &...cell) { sum += term(cell...); });
      return sum;
    });
  }

  template <typename Value>
  double
  Elements::add_multiple(Value *dst, const Value factor, const Value *x) const
  {
    const auto of_cell = [=](const Number   cell, const Index &,
                             const Corners &corners) {
      return add_forces(stiffness_of(*cells, cell), modes_of(x, corners),
                        factor, corners, dst);
    };
    const auto of_uniform_layer = [&](const std::vector<Run> &runs) {
      std::array<Value, 8> stiffness{};
      const Values         of_all = stiffness_of(*cells, 0);
      std::copy(of_all.begin(), of_all.end(), stiffness.begin());
      double sum = 0;
      for (const Run &run : runs)
        {
          // Other threads own the nodes beyond those of this layer.
          const auto [least, greatest] = std::minmax(
            {run.first[1], run.first[3], run.first[5], run.first[7]});
          if (least > runs.front().first[0] &&
              greatest + run.length + Lanes<Value>::count <=
                runs.back().first[7])
            sum += add_forces_of_run(stiffness, x, factor, run.first,
                                     run.length, dst);
          else
            for_each_in(run,
                        [&](const auto &...cell) { sum += of_cell(cell...); });
        }
      return sum;
    };
    double energy = cells->is_uniform() ? sum_over_layers(of_uniform_layer) :
                                          sum_over_cells(of_cell);
    for (const Number node : grounded)
      {
        dst[node] += factor * grounds[node] * x[node];
        energy += grounds[node] * x[node] * x[node];
      }
    for (const IndexRange &range : fixed)
      std::fill(dst + range.begin, dst + range.end, 0);
    return energy;
  }

  double Elements::apply(Vector &dst, const Vector &src) const
  {
    dst.assign([](long) { return 0.; });
    return add_multiple(dst.data(), 1., src.data());
  }

  template <typename Value>
  void Elements::sweep(Value                      *dst,
                       const Value                *b,
                       const Value                *x,
                       const std::optional<double> weight) const
  {
    if (dst != b)
      Chunks(size()).for_each(
        [=](const std::size_t begin, const std::size_t end) {
          std::copy(b + begin, b + end, dst + begin);
        });
    add_multiple(dst, Value(-1), x);
    if (weight)
      Chunks(size()).for_each(
        [=, w = *weight, d = inverse_bound().row(0)](const std::size_t begin,
                                                     const std::size_t end) {
          vector_loop(begin, end, [=](const long i) {
            dst[i] = x[i] + static_cast<Value>(w * d[i]) * dst[i];
          });
        });
  }

  void Elements::residual(Vector &r, const Vector &b, const Vector &x) const
  {
    sweep(r.data(), b.data(), x.data(), std::nullopt);
  }

  void Elements::residual(FloatVector       &r,
                          const FloatVector &b,
                          const FloatVector &x) const
  {
    sweep(r.data(), b.data(), x.data(), std::nullopt);
  }

  void Elements::relax(Vector       &dst,
                       const Vector &b,
                       const Vector &x,
                       const double  weight) const
  {
    sweep(dst.data(), b.data(), x.data(), weight);
  }

  void Elements::relax(FloatVector       &dst,
                       const FloatVector &b,
                       const FloatVector &x,
                       const double       weight) const
  {
    sweep(dst.data(), b.data(), x.data(), weight);
  }

  double
  Elements::evaluate(const unsigned int axis, const Vector &w, Vector &r) const
  {
    r.assign([](long) { return 0.; });
    const double energy = sum_over_cells(
      [&](const Number cell, const Index &i, const Corners &corners) {
        return add_forces(stiffness_of(*cells, cell),
                          modes_with_slope(*cells, axis, w, i, corners), -1,
                          corners, r.data());
      });
    for (const Number node : grounded)
      r[node] -= grounds[node] * w[node];
    fill(r, fixed, 0);
    return energy;
  }

  double Elements::product(const unsigned int axis_u,
                           const Vector      &u,
                           const unsigned int axis_v,
                           const Vector      &v) const
  {
    return sum_over_cells(
      [&](const Number cell, const Index &i, const Corners &corners) {
        const Values stiffness = stiffness_of(*cells, cell);
        const Values of_u = modes_with_slope(*cells, axis_u, u, i, corners);
        const Values of_v = modes_with_slope(*cells, axis_v, v, i, corners);
        double       sum  = 0;
        for (unsigned int m = 1; m < 8; ++m)
          sum += stiffness[m] * of_u[m] * of_v[m];
        return sum;
      });
  }

  // The largest eigenvalue of a cell's matrix is half its largest conductance.
  const Diagonal &Elements::inverse_bound() const
  {
    if (bound)
      return *bound;
    double *sums = bound.emplace(space()).row(0);
    sum_over_cells(
      [&](const Number cell, const Index &, const Corners &corners) {
        const double largest =
          std::max({cells->conductance(cell, 0), cells->conductance(cell, 1),
                    cells->conductance(cell, 2)});
        for (const Number node : corners)
          sums[node] += largest / 2;
        return 0.;
      });
    for (const Number node : grounded)
      sums[node] += grounds[node];
    for_each_entry(fixed, [&](const std::size_t node, std::size_t,
                              unsigned int) { sums[node] = 0; });
    bound->invert();
    return *bound;
  }

  std::optional<Coarsening> Elements::coarsen() const
  {
    // On cubes, what aggregates cannot show starts at about this share of the
    // bound.
    constexpr double lowest_of_cubes = 0.25;
    Coarsening       coarsening      = aggregate(*this, cells->mask.dim);
    if (is_even)
      coarsening.lowest_smoothed = lowest_of_cubes;
    return coarsening;
  }
} // namespace excmg::voxels
