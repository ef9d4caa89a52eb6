#include <excmg/lattice/grid/grid.h>

namespace excmg::lattice
{
  void RowRanges::add(const Row         &row,
                      const std::size_t  begin,
                      const std::size_t  end,
                      const unsigned int label)
  {
    starts.resize(row.slot + 1, ranges.size());
    if (begin < end)
      ranges.push_back({row.offset + begin, row.offset + end, label});
  }

  std::vector<bool> RowRanges::marks(const Row &row, const std::size_t n) const
  {
    std::vector<bool> result(n);
    for (const IndexRange &range : of(row))
      std::fill_n(result.begin() + static_cast<long>(range.begin - row.offset),
                  range.end - range.begin, true);
    return result;
  }

  Grid::Grid(Block                                                  block,
             const std::function<bool(std::int64_t, std::int64_t)> &exists,
             const long                                             tail_length)
    : cells(std::move(block))
    , tail_length(tail_length)
    , layout(std::make_shared<Space>())
    , table_width(axis(1).last - axis(1).first + 3)
    , slots(table_width * (axis(2).last - axis(2).first + 3))
  {
    // Each row ends in at least one zero.
    layout->communicator = cells.communicator;
    layout->row_length   = line_end(width() + 1);
    const Extent &y      = axis(1);
    const Extent &z      = axis(2);
    for (const bool owned : {true, false})
      {
        for (std::int64_t start = y.first; start <= y.last; start += strip)
          for (std::int64_t k = z.first; k <= z.last; ++k)
            for (std::int64_t j = start; j < start + strip && j <= y.last; ++j)
              if (owned != (y.is_cut(j, 0) || z.is_cut(k, 0)) && exists(j, k))
                {
                  const std::size_t slot = slots[place(j, k)] =
                    stored_rows.size() + 1;
                  stored_rows.push_back(
                    {j, k, slot * stride(), slot, owned,
                     !owned || y.is_cut(j, 1) || z.is_cut(k, 1), 0,
                     line_end(nx())});
                }
        (owned ? layout->n_owned : layout->size) =
          (stored_rows.size() + 1) * stride();
      }
    const std::size_t n_owned_rows = layout->n_owned / stride() - 1;
    layout->n_nodes =
      cells.communicator.sum(static_cast<double>(n_owned_rows * nx()));

    for (const unsigned int d : {1, 2})
      for (const unsigned int side : {0, 1})
        for (std::int64_t i = axis(3 - d).first;
             i <= axis(3 - d).last && axis(d).neighbors[side] >= 0; ++i)
          if (const Row *row = find(d, axis(d).cut(side), i))
            on_cuts[d][side].push_back(row->slot - 1);
  }

  void Grid::set_live(const RowRanges &live)
  {
    EXCMG_ASSERT(dead.all().empty(), "The live nodes are set once.");
    std::size_t n_nodes = 0;
    for (Row &row : stored_rows)
      {
        const RowRanges::OfRow ranges = live.of(row);
        row.begin = static_cast<long>(ranges.first->begin - row.offset);
        row.end   = 0;
        for (const IndexRange &range : ranges)
          {
            dead.add(row, row.end, range.begin - row.offset);
            row.end = static_cast<long>(range.end - row.offset);
            n_nodes += row.owned ? range.end - range.begin : 0;
          }
        dead.add(row, row.end, nx());
        row.begin = line_start(row.begin);
        row.end   = line_end(row.end);
      }
    layout->n_nodes = cells.communicator.sum(static_cast<double>(n_nodes));
  }

  std::vector<const Row *> Grid::shared_rows() const
  {
    std::vector<const Row *> result;
    for (const unsigned int d : {1, 2})
      for (const std::vector<std::size_t> &on_side : on_cuts[d])
        for (const std::size_t r : on_side)
          if (const Row &row = stored_rows[r];
              d == 1 || !(axis(1).is_cut(row.j, 0) || axis(1).is_cut(row.j, 1)))
            result.push_back(&row);
    return result;
  }

  template <typename Number>
  void Grid::exchange(
    const unsigned int                                              d,
    const std::function<const Number *(const Row &, unsigned int)> &source,
    const std::function<void(const Row &, unsigned int, const Number *)>
      &receive) const
  {
    if (on_cuts[d][0].empty() && on_cuts[d][1].empty())
      return;
    MPI_Datatype type = std::is_same_v<Number, float> ? MPI_FLOAT : MPI_DOUBLE;
    std::array<std::vector<Number>, 2> sent;
    std::array<std::vector<Number>, 2> received;
    std::vector<MPI_Request>           requests;
    for (const unsigned int side : {0, 1})
      if (!on_cuts[d][side].empty())
        {
          sent[side].reserve(on_cuts[d][side].size() * width());
          for (const std::size_t r : on_cuts[d][side])
            {
              const Number *values = source(stored_rows[r], side);
              sent[side].insert(sent[side].end(), values, values + width());
            }
          received[side].resize(sent[side].size());
          const auto n = static_cast<int>(sent[side].size());
          MPI_Irecv(received[side].data(), n, type, axis(d).neighbors[side], 0,
                    cells.communicator.get(), &requests.emplace_back());
          MPI_Isend(sent[side].data(), n, type, axis(d).neighbors[side], 0,
                    cells.communicator.get(), &requests.emplace_back());
        }
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(),
                MPI_STATUSES_IGNORE);
    for (const unsigned int side : {0, 1})
      for (std::size_t i = 0; i < on_cuts[d][side].size(); ++i)
        receive(stored_rows[on_cuts[d][side][i]], side,
                &received[side][i * width()]);
  }

  template <typename Number>
  void Grid::sum_copies(const std::function<Number *(const Row &)> &row_values,
                        const unsigned int                          d) const
  {
    // Axis by axis, the four copies of a corner row get the same sum to the
    // last bit, with no messages across corners.
    for (const unsigned int across : {1, 2})
      if (d == across || d == both_axes)
        exchange<Number>(
          across, [&](const Row &row, unsigned int) { return row_values(row); },
          [&](const Row &row, unsigned int, const Number *more) {
            vector_loop(0L, width(),
                        [more, own = row_values(row)](const long i) {
                          own[i] += more[i];
                        });
          });
  }

  template void Grid::exchange(
    unsigned int,
    const std::function<const double *(const Row &, unsigned int)> &,
    const std::function<void(const Row &, unsigned int, const double *)> &)
    const;

  template void Grid::sum_copies(const std::function<double *(const Row &)> &,
                                 unsigned int) const;
  template void Grid::sum_copies(const std::function<float *(const Row &)> &,
                                 unsigned int) const;
} // namespace excmg::lattice
