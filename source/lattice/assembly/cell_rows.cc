#include <excmg/lattice/assembly/cell_rows.h>

namespace excmg::lattice
{
  CellRow::CellRow(const Lattice               &lattice,
                   std::vector<Field>           fields,
                   const Vector                *u,
                   const std::array<double, 2> &points)
    : n_cells(lattice.grid().nx() - 1)
    , n_lines(1U << (lattice.dim - 1))
    , lattice(lattice)
    , u(u)
    , points(points)
    , sampler(lattice.domain, std::move(fields))
  {
    std::vector<double>       x;
    std::vector<std::int64_t> columns;
    for (const double point : points)
      for (long i = 0; i < n_cells; ++i)
        {
          x.push_back(lattice.coordinate(0, i, point));
          columns.push_back(i >> lattice.level);
        }
    sampler.set_row(std::move(x), std::move(columns));
  }

  void CellRow::move_to(const std::int64_t row_j, const std::int64_t row_k)
  {
    j = row_j;
    k = row_k;
  }

  double CellRow::shape(const unsigned int d,
                        const unsigned int edge,
                        const unsigned int line) const
  {
    if (d >= lattice.dim)
      return 1;
    const double point = points[line >> (d - 1) & 1U];
    return (edge >> (d - 1) & 1U) != 0 ? point : 1 - point;
  }

  void CellRow::swap_extra_nodes(const unsigned int edge,
                                 const unsigned int ends,
                                 double            *row) const
  {
    double *tail = row + lattice.grid().tail();
    for (const ExtraNode &extra :
         lattice.extra_nodes().in_row(j + (edge & 1U), k + (edge >> 1U)))
      {
        if ((extra.corners >> 2 * edge & ends) != 0)
          std::swap(row[extra.i], *tail);
        ++tail;
      }
  }

  const double *CellRow::u_on(const unsigned int edge, const unsigned int end)
  {
    const double *row = u->data() + offset(edge);
    if (lattice.grid().extra_nodes.empty())
      return row;
    u_rows[end].assign(row, row + lattice.grid().stride());
    swap_extra_nodes(edge, 1U << end, u_rows[end].data());
    return u_rows[end].data();
  }

  void CellRow::sample(const unsigned int line)
  {
    if (sampler.needs_u())
      {
        u_values.assign(2 * n_cells, 0.);
        for (unsigned int edge = 0; edge < n_lines; ++edge)
          {
            const double *left  = u_on(edge, 0);
            const double *right = u_on(edge, 1) + 1;
            for (const unsigned int p : {0, 1})
              vector_loop(0L, n_cells,
                          [left, right, out = &u_values[p * n_cells],
                           weight = shape(1, edge, line) * shape(2, edge, line),
                           point  = points[p]](const long i) {
                            out[i] +=
                              weight * (left[i] + point * (right[i] - left[i]));
                          });
          }
      }
    sampler.sample_row(lattice.coordinate(1, j, points[line & 1U]),
                       lattice.coordinate(2, k, points[line >> 1U]),
                       lattice.coarse_cell({0, j, k}), u_values.data());
  }

  void for_each_cell_row(const Lattice               &lattice,
                         const std::vector<Field>    &fields,
                         const Vector                *u,
                         const std::array<double, 2> &points,
                         const std::size_t            n_scratch_rows,
                         const std::function<void(CellRow &, double *)> &body)
  {
    const Grid        &grid    = lattice.grid();
    const unsigned int outer   = lattice.dim == 3 ? 2 : 1;
    const auto         n_cells = [&](const unsigned int d) {
      return std::max<std::int64_t>(
        grid.axis(d).end_cell() - grid.axis(d).first, 0);
    };
    const auto slab = [&](const std::size_t first, const std::size_t last) {
      CellRow    cells(lattice, fields, u, points);
      LargeArray scratch(n_scratch_rows * grid.stride());
      Index      begin = {0, grid.axis(1).first, grid.axis(2).first};
      Index      end   = {1, grid.axis(1).end_cell(), grid.axis(2).end_cell()};
      end[outer]       = begin[outer] + static_cast<std::int64_t>(last);
      begin[outer] += static_cast<std::int64_t>(first);
      for_each_index(begin, end, [&](const Index &row) {
        if (!lattice.row_has_live_cells(row[1], row[2]))
          return;
        cells.move_to(row[1], row[2]);
        body(cells, scratch.data());
      });
    };
    grid.block().communicator.together([&] {
      Chunks(n_cells(outer), n_cells(3 - outer) * grid.stride())
        .for_each_apart(slab);
    });
  }
} // namespace excmg::lattice
