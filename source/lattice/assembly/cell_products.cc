#include <excmg/lattice/assembly/cell_products.h>
#include <excmg/lattice/assembly/cell_rows.h>

#include <numeric>

namespace excmg::lattice
{
  namespace
  {
    /// Values at the corners of a cell or at its Gauss points. Bit d of the
    /// index is the side along axis d.
    using Eight = std::array<double, 8>;

    /// From the two corners along an axis to the two Gauss points. The matrix
    /// is symmetric, so it also leads back.
    template <std::size_t n>
    void interpolate(std::array<double, n> &v, const unsigned int bit)
    {
#pragma GCC unroll 8
      for (unsigned int low = 0; low < n; ++low)
        if ((low & bit) == 0)
          {
            const double rise = v[low + bit] - v[low];
            v[low] += gauss_points[0] * rise;
            v[low + bit] -= gauss_points[0] * rise;
          }
    }

    /// Adds the term of the diffusion along one axis, where k(q) is that at a
    /// Gauss point times its weight over h^2. Along the axis, the derivative is
    /// constant, so the four edges carry it. Returns the energy.
    template <unsigned int axis, typename Coefficient>
    double diffuse(const Eight       &u,
                   const double       weight,
                   const Coefficient &k,
                   Eight             &out)
    {
      constexpr unsigned int bit   = 1U << axis;
      const auto             start = [](const unsigned int edge) {
        return edge % bit + edge / bit * 2 * bit;
      };
      std::array<double, 4> flow{};
#pragma GCC unroll 4
      for (unsigned int e = 0; e < 4; ++e)
        flow[e] = u[start(e) + bit] - u[start(e)];
      interpolate(flow, 1);
      interpolate(flow, 2);
      double energy = 0;
#pragma GCC unroll 4
      for (unsigned int e = 0; e < 4; ++e)
        {
          const double rise = flow[e];
          flow[e] *= weight * (k(start(e)) + k(start(e) + bit));
          energy += rise * flow[e];
        }
      interpolate(flow, 1);
      interpolate(flow, 2);
#pragma GCC unroll 4
      for (unsigned int e = 0; e < 4; ++e)
        {
          out[start(e)] -= flow[e];
          out[start(e) + bit] += flow[e];
        }
      return energy;
    }

    /// out = a cell's matrix times u, where k(c, q) is xx, yy, zz or the
    /// reaction at a Gauss point. Returns u^T out.
    template <bool reacts, typename Coefficients>
    double cell_product(const Eight        &u,
                        const Point        &widths,
                        const Point        &inverse_widths,
                        const Coefficients &k,
                        Eight              &out)
    {
      const double weight = widths[0] * widths[1] * widths[2] / 8;
      double       energy = 0;
      out                 = {};
      if (reacts)
        {
          out                       = u;
          const auto along_all_axes = [&] {
            interpolate(out, 1);
            interpolate(out, 2);
            interpolate(out, 4);
          };
          along_all_axes();
#pragma GCC unroll 8
          for (unsigned int q = 0; q < 8; ++q)
            {
              const double value = out[q];
              out[q] *= weight * k(3, q);
              energy += value * out[q];
            }
          along_all_axes();
        }
      const auto along = [&](const auto axis) {
        return diffuse<axis>(
          u, weight * inverse_widths[axis] * inverse_widths[axis],
          [&](const unsigned int q) { return k(axis, q); }, out);
      };
      energy += along(std::integral_constant<unsigned int, 0>());
      energy += along(std::integral_constant<unsigned int, 1>());
      return energy + along(std::integral_constant<unsigned int, 2>());
    }

    /// A row of cells. The samples and the results lie in eight rows each, @p
    /// stride apart.
    template <typename Number>
    struct CellsInRow
    {
      long                          n;
      long                          stride;
      std::array<const Number *, 4> edges;
      const double                 *widths;
      const double                 *inverse_widths;
      double                        width_y;
      double                        width_z;
      std::array<const double *, 4> samples;
      double                       *results;
      double                       *energies;

      template <bool reacts>
      void multiply() const
      {
        vector_loop(0L, n,
                    [*this, inverse_y = 1 / width_y,
                     inverse_z = 1 / width_z](const long i) {
                      Eight u;
                      Eight out;
#pragma GCC unroll 8
                      for (unsigned int c = 0; c < 8; ++c)
                        u[c] = edges[c / 2][i + c % 2];
                      energies[i] = cell_product<reacts>(
                        u, {widths[i], width_y, width_z},
                        {inverse_widths[i], inverse_y, inverse_z},
                        [&](const unsigned int role, const unsigned int q) {
                          return samples[role][q * stride + i];
                        },
                        out);
#pragma GCC unroll 8
                      for (unsigned int c = 0; c < 8; ++c)
                        results[c * stride + i] = out[c];
                    });
      }
    };

    /// The cells of a plane that touch some nodes, in ascending order.
    std::vector<Index> cells_at(const Lattice     &lattice,
                                const RowRanges   &nodes,
                                const std::int64_t k)
    {
      const Grid                        &grid = lattice.grid();
      std::vector<Index>                 cells;
      std::vector<std::pair<long, long>> spans;
      for (std::int64_t j = grid.axis(1).first; j < grid.axis(1).end_cell();
           ++j)
        {
          spans.clear();
          for (unsigned int edge = 0; edge < 4; ++edge)
            if (const Row *row = grid.find(j + edge % 2, k + edge / 2))
              for (const IndexRange &range : nodes.of(*row))
                spans.emplace_back(
                  static_cast<long>(range.begin - row->offset) - 1,
                  range.end - row->offset);
          std::sort(spans.begin(), spans.end());
          long i = 0;
          for (const auto &[begin, end] : spans)
            for (i = std::max(i, begin); i < std::min(end, grid.nx() - 1); ++i)
              if (lattice.is_live({i, j, k}))
                cells.push_back({i, j, k});
        }
      return cells;
    }
  } // namespace

  CellProducts::CellProducts(const Lattice &lattice, const Equation &equation)
    : lattice(lattice)
    , reacts(!equation.reaction.formula.is(0))
  {
    EXCMG_ASSERT(lattice.dim == 3 && lattice.grid().extra_nodes.empty(),
                 "Cells are hexahedra on the lattice's own nodes.");
    for (std::size_t role = 0; role < (reacts ? 4 : 3); ++role)
      {
        const Field &field =
          role < 3 ? equation.diffusion[role] : equation.reaction;
        roles[role] =
          std::find_if(fields.begin(), fields.end(),
                       [&](const Field &known) {
                         return known.formula == field.formula &&
                                (known.admissible == field.admissible ||
                                 field.admissible.is(1));
                       }) -
          fields.begin();
        if (roles[role] == fields.size())
          fields.push_back(field);
      }
  }

  template <typename Number>
  double
  CellProducts::add(double *dst, const Number *src, const double factor) const
  {
    const Grid                &grid   = lattice.grid();
    const auto                 stride = static_cast<long>(grid.stride());
    const std::vector<double> &widths = grid.axis(0).widths;
    std::vector<double>        inverse_widths(widths.size());
    std::transform(widths.begin(), widths.end(), inverse_widths.begin(),
                   [](const double h) { return 1 / h; });

    std::vector<double> energies(grid.axis(2).n_nodes);
    for_each_cell_row(
      lattice, fields, nullptr, gauss_points, 9 + 8 * fields.size(),
      [&](CellRow &cells, double *scratch) {
        const auto samples_of = [&](const std::size_t field) {
          return scratch + (9 + 8 * field) * stride;
        };
        for (unsigned int line = 0; line < 4; ++line)
          {
            cells.sample(line);
            cells.check();
            for (unsigned int f = 0; f < fields.size(); ++f)
              for (const unsigned int point : {0, 1})
                std::copy_n(cells.values(f, point), cells.n_cells,
                            samples_of(f) + (2 * line + point) * stride);
          }
        const CellsInRow<Number> row{
          cells.n_cells,
          stride,
          {src + cells.offset(0), src + cells.offset(1), src + cells.offset(2),
           src + cells.offset(3)},
          widths.data(),
          inverse_widths.data(),
          cells.width(1),
          cells.width(2),
          {samples_of(roles[0]), samples_of(roles[1]), samples_of(roles[2]),
           samples_of(roles[3])},
          scratch,
          scratch + 8 * stride};
        reacts ? row.template multiply<true>() : row.template multiply<false>();

        // An edge in voids is not stored, and gets only zeros.
        for (unsigned int edge = 0; edge < 4; ++edge)
          if (cells.offset(edge) > 0)
            vector_loop(0L, grid.nx(),
                        [=, out = dst + cells.offset(edge),
                         left = scratch + stride * 2 * edge](const long i) {
                          out[i] += factor * (left[i] + left[stride + i - 1]);
                        });
        energies[cells.position().second] += vector_sum(
          0L, row.n, [terms = row.energies](const long i) { return terms[i]; });
      });
    return std::accumulate(energies.begin(), energies.end(), 0.);
  }

  template double CellProducts::add(double *, const double *, double) const;
  template double CellProducts::add(double *, const float *, double) const;

  void CellProducts::add_at(const RowRanges     &nodes,
                            const Vector        &u,
                            std::vector<double> &values) const
  {
    const Grid                    &grid   = lattice.grid();
    const std::vector<std::size_t> starts = starts_of(nodes.all());
    const auto add_to = [&](const Index &node, const double term) {
      const Row        &row   = *grid.find(node[1], node[2]);
      const std::size_t entry = row.offset + node[0];
      for (const IndexRange &range : nodes.of(row))
        if (entry >= range.begin && entry < range.end)
          values[starts[&range - nodes.all().data()] + entry - range.begin] +=
            term;
    };
    const auto add_cells = [&](Sampler &sampler, Points &points,
                               const Index *cells, const std::size_t n) {
      points.positions.resize(8 * n);
      points.cells.resize(8 * n);
      for (std::size_t c = 0; c < n; ++c)
        {
          const auto at = [&](const double f) {
            return lattice.position(cells[c], {f, f, f});
          };
          const std::array sides = {at(gauss_points[0]), at(gauss_points[1])};
          for (unsigned int q = 0; q < 8; ++q)
            points.positions[8 * c + q] = {sides[q % 2][0], sides[q / 2 % 2][1],
                                           sides[q / 4][2]};
          std::fill_n(&points.cells[8 * c], 8, lattice.coarse_cell(cells[c]));
        }
      sampler.sample(points);
      const std::array samples = {sampler[roles[0]], sampler[roles[1]],
                                  sampler[roles[2]], sampler[roles[3]]};
      for (std::size_t c = 0; c < n; ++c)
        {
          const Point h = {grid.axis(0).widths[cells[c][0]],
                           grid.axis(1).widths[cells[c][1]],
                           grid.axis(2).widths[cells[c][2]]};
          Eight       corners{};
          Eight       out{};
          for (unsigned int v = 0; v < 8; ++v)
            corners[v] = u[lattice.entry_of(corner(cells[c], v))];
          const Point inverse = {1 / h[0], 1 / h[1], 1 / h[2]};
          const auto  k = [&](const unsigned int role, const unsigned int q) {
            return samples[role][8 * c + q];
          };
          reacts ? cell_product<true>(corners, h, inverse, k, out) :
                   cell_product<false>(corners, h, inverse, k, out);
          for (unsigned int v = 0; v < 8; ++v)
            add_to(corner(cells[c], v), out[v]);
        }
    };

    // The evaluator is quick on the points of so many cells, which stay in
    // cache.
    constexpr std::size_t batch_size = 64;
    const Extent         &z          = grid.axis(2);
    const auto slab = [&](const std::size_t first, const std::size_t last) {
      Sampler sampler(lattice.domain, fields);
      Points  points;
      for (std::size_t plane = first; plane < last; ++plane)
        {
          const std::vector<Index> cells = cells_at(
            lattice, nodes, z.first + static_cast<std::int64_t>(plane));
          for (std::size_t c = 0; c < cells.size(); c += batch_size)
            vectorized([&] {
              add_cells(sampler, points, &cells[c],
                        std::min(batch_size, cells.size() - c));
            });
        }
    };
    grid.block().communicator.together([&] {
      Chunks(std::max<std::int64_t>(z.end_cell() - z.first, 0),
             batch_size * grid.stride())
        .for_each_apart(slab);
    });
  }
} // namespace excmg::lattice
