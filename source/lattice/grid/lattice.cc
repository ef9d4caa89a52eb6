#include <excmg/lattice/grid/lattice.h>

namespace excmg::lattice
{
  Lattice::Lattice(const Domain      &domain,
                   const unsigned int level,
                   const Block       &block)
    : domain(domain)
    , level(level)
    , dim(domain.dim())
    , coarse_cells(domain.box()->cells(0))
    , live_coarse_rows(coarse_cells[1] * coarse_cells[2], !domain.has_voids())
    , extras(domain, level, block)
  {
    for (unsigned int d = 0; d < 3; ++d)
      planes[d] = domain.box()->axis(d).nodes(level);
    for (std::size_t row = 0; row < live_coarse_rows.size(); ++row)
      for (std::int64_t i = 0; i < coarse_cells[0] && !live_coarse_rows[row];
           ++i)
        live_coarse_rows[row] =
          domain.is_live(static_cast<std::int64_t>(row) * coarse_cells[0] + i);

    const auto grid = std::make_shared<Grid>(
      block,
      [&](const std::int64_t j, const std::int64_t k) {
        if (!domain.has_voids())
          return true;
        const std::vector<std::int64_t> rows = coarse_rows_at(j, k);
        return std::any_of(rows.begin(), rows.end(),
                           [&](const std::int64_t first) {
                             return live_coarse_rows[first / coarse_cells[0]];
                           });
      },
      std::lround(most_extra_nodes(domain, level)));
    layout = grid;
    find_live_nodes(*grid);
  }

  std::vector<std::int64_t> Lattice::coarse_rows_at(const std::int64_t j,
                                                    const std::int64_t k) const
  {
    const auto first = [&](const std::int64_t node) {
      return std::max<std::int64_t>(node - 1, 0) >> level;
    };
    const auto end = [&](const std::int64_t node, const unsigned int d) {
      return std::min((node >> level) + 1, coarse_cells[d]);
    };
    std::vector<std::int64_t> rows;
    for_each_index(
      {0, first(j), first(k)}, {1, end(j, 1), end(k, 2)},
      [&](const Index &cell) { rows.push_back(flatten(cell, coarse_cells)); });
    return rows;
  }

  // At a pinch, the lattice's node is that of the cell with the highest number.
  void Lattice::add_live_nodes(const Row &row)
  {
    IndexRange open{};
    const auto add = [&](const std::size_t begin, const std::size_t end,
                         const std::int64_t cell) {
      if (cell < 0 || begin == end)
        return;
      if (begin != open.end || domain.part(cell) != open.label)
        {
          live_nodes.add(row, open.begin, open.end, open.label);
          open = {begin, end, domain.part(cell)};
        }
      open.end = end;
    };

    const std::vector<std::int64_t> rows = coarse_rows_at(row.j, row.k);
    for (std::int64_t i = 0, left = -1; i <= coarse_cells[0]; ++i)
      {
        std::int64_t right = -1;
        for (const std::int64_t first : rows)
          right = i < coarse_cells[0] && domain.is_live(first + i) ? first + i :
                                                                     right;
        add(i << level, (i << level) + 1, std::max(left, right));
        add((i << level) + 1, (i + 1) << level, right);
        left = right;
      }

    for (std::size_t e   = grid().tail(),
                     end = e + extras.in_row(row.j, row.k).size();
         e < end; ++e)
      add(e, e + 1, coarse_cell(cell_of(row.offset + e)));
    live_nodes.add(row, open.begin, open.end, open.label);
  }

  void Lattice::find_live_nodes(Grid &grid)
  {
    for (const Row &row : grid.rows())
      {
        if (domain.has_gaps())
          add_live_nodes(row);
        else
          live_nodes.add(row, 0, grid.nx());

        std::size_t entry = row.offset + grid.tail();
        for (const ExtraNode &extra : extras.in_row(row.j, row.k))
          grid.extra_nodes.emplace_back(entry++, row.offset + extra.i);
      }
    grid.set_live(live_nodes);
  }

  std::pair<Index, Index> Lattice::range_on(const Face &face,
                                            const bool  of_nodes) const
  {
    const Index        coarse = unflatten(face.cell, coarse_cells);
    const std::int64_t extra  = of_nodes ? 1 : 0;
    Index              begin  = {0, 0, 0};
    Index              end    = {1, grid().axis(1).last + 1, 1};
    for (unsigned int d = 0; d < dim; ++d)
      {
        const std::int64_t low  = coarse[d] << level;
        const std::int64_t high = ((coarse[d] + 1) << level) + extra;
        begin[d] = std::max(face.number == 2 * d + 1 ? high - 1 : low,
                            grid().axis(d).first);
        end[d] = std::min(face.number == 2 * d ? low + 1 : high,
                          grid().axis(d).last + extra);
      }
    return {begin, end};
  }

  Index Lattice::node_of(const std::size_t entry) const
  {
    const Row &row    = grid().row_of(entry);
    const auto column = static_cast<long>(entry - row.offset);
    return {column < grid().nx() ?
              column :
              extras.in_row(row.j, row.k).at(column - grid().tail()).i,
            row.j, row.k};
  }

  unsigned int Lattice::corners_of(const std::size_t entry) const
  {
    const Index  node    = node_of(entry);
    unsigned int corners = 0;
    for (unsigned int c = 0; c < 1U << dim; ++c)
      if (const Index cell = cell_at(node, c);
          is_live(cell) && entry_of(cell, c) == entry)
        corners |= 1U << c;
    return corners;
  }

  Index Lattice::cell_of(const std::size_t entry) const
  {
    const Index node = node_of(entry);
    for (unsigned int c = 0; c < 1U << dim; ++c)
      if (const Index cell = cell_at(node, c);
          is_live(cell) && entry_of(cell, c) == entry)
        return cell;
    return {};
  }

  long Lattice::column_of(const Index &cell, const unsigned int c) const
  {
    const Index                   node = corner(cell, c);
    const std::vector<ExtraNode> &row  = extras.in_row(node[1], node[2]);
    for (auto extra = std::lower_bound(
           row.begin(), row.end(), node[0],
           [](const ExtraNode &a, const std::int64_t i) { return a.i < i; });
         extra != row.end() && extra->i == node[0]; ++extra)
      if ((extra->corners >> c & 1U) != 0)
        return grid().tail() + (extra - row.begin());
    return node[0];
  }

  std::size_t Lattice::entry_in(const Index       &first,
                                const std::int64_t size,
                                const Index       &node) const
  {
    unsigned int c = 0;
    for (unsigned int d = 0; d < dim; ++d)
      c |= node[d] == first[d] + size ? 1U << d : 0;
    return entry_of(cell_at(node, c), c);
  }

  std::optional<unsigned int>
  Lattice::boundary_of(const Index &cell, const unsigned int face) const
  {
    const bool on_it =
      (cell[face / 2] + face % 2) % (std::int64_t(1) << level) == 0;
    return on_it ? domain.boundary_of({coarse_cell(cell), face}) : std::nullopt;
  }

  bool Lattice::is_live(const Index &cell) const
  {
    for (unsigned int d = 0; d < 3; ++d)
      if (cell[d] < 0 ||
          cell[d] >= static_cast<std::int64_t>(grid().axis(d).widths.size()))
        return false;
    return domain.is_live(coarse_cell(cell));
  }

  std::optional<Index> Lattice::live_cell_at(const Index &node) const
  {
    for (unsigned int c = 0; c < 1U << dim; ++c)
      if (is_live(cell_at(node, c)))
        return cell_at(node, c);
    return std::nullopt;
  }

  void Lattice::set_node_row(Sampler &sampler) const
  {
    std::vector<std::int64_t> columns(grid().nx());
    for (long i = 0; i < grid().nx(); ++i)
      columns[i] = std::min(i >> level, coarse_cells[0] - 1);
    sampler.set_row(planes[0], columns);
  }

  void Lattice::sample_node_row(Sampler      &sampler,
                                const Row    &row,
                                const double *u) const
  {
    const Index cell = {0, std::min(row.j >> level, coarse_cells[1] - 1),
                        std::min(row.k >> level, coarse_cells[2] - 1)};
    sampler.sample_row(planes[1][row.j], planes[2][row.k],
                       flatten(cell, coarse_cells), u);
  }
} // namespace excmg::lattice
