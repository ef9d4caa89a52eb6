#pragma once

#include <excmg/lattice/grid/block.h>
#include <excmg/method/level/level.h>

namespace excmg::lattice
{
  /// The doubles in a cache line. Rows start on one, and kernels work on whole
  /// ones. Floats have the same layout, in half lines.
  constexpr long line_length = 8;

  constexpr long line_start(const long i)
  {
    return i / line_length * line_length;
  }
  constexpr long line_end(const long i)
  {
    return line_start(i + line_length - 1);
  }

  /// The nodes along x at (j, k). All indices count in the whole box.
  struct Row
  {
    std::int64_t j;
    std::int64_t k;

    /// Where it starts in a vector, and that divided by the rows' length.
    std::size_t offset;
    std::size_t slot;

    bool owned;
    bool shared;

    /// Whole cache lines that hold its live nodes. Sweeps may take in the dead
    /// nodes and the padding among them, whose results are zero.
    long begin;
    long end;

    std::int64_t index(const unsigned int axis) const
    {
      return axis == 1 ? j : k;
    }
  };

  /// Ranges of nodes, found by their row.
  class RowRanges
  {
  public:
    struct OfRow
    {
      const IndexRange *first;
      const IndexRange *last;
      const IndexRange *begin() const { return first; }
      const IndexRange *end() const { return last; }
    };

    /// Adds the nodes [begin, end) of a row. They must come in ascending order.
    void add(const Row   &row,
             std::size_t  begin,
             std::size_t  end,
             unsigned int label = 0);

    const IndexRanges &all() const { return ranges; }

    OfRow of(const Row &row) const
    {
      const auto start = [&](const std::size_t slot) {
        return ranges.data() +
               (slot < starts.size() ? starts[slot] : ranges.size());
      };
      return {start(row.slot), start(row.slot + 1)};
    }

    /// Zeroes a row's nodes in the array of a vector.
    template <typename Number>
    void clear(const Row &row, Number *vector) const
    {
      clear_in_row(row, vector + row.offset);
    }

    /// The same in the values of that row alone.
    template <typename Number>
    void clear_in_row(const Row &row, Number *values) const
    {
      for (const IndexRange &range : of(row))
        // Most ranges are the one node at an end, for which a call would not
        // pay.
        if (Number *first = values + (range.begin - row.offset);
            range.end == range.begin + 1)
          *first = 0;
        else
          std::fill_n(first, range.end - range.begin, Number(0));
    }

    /// For each node of the row, whether it is in a range.
    std::vector<bool> marks(const Row &row, std::size_t n) const;

  private:
    IndexRanges              ranges;
    std::vector<std::size_t> starts;
  };

  /**
   * The layout of a block's nodes in a vector: row after row, each followed by
   * at least one zero. Rows that lie in voids or outside the block are not
   * stored. They read as the zeros in slot 0, so stencils need no edge cases.
   *
   * The extra nodes of a row's pinches follow in its tail, from the next cache
   * line on. So they are owned, shared and exchanged with it.
   */
  class Grid
  {
  public:
    /// @p exists tells whether the row at (j, k) has a node of the domain.
    Grid(Block                                                  block,
         const std::function<bool(std::int64_t, std::int64_t)> &exists,
         long tail_length = 0);

    const Block  &block() const { return cells; }
    const Extent &axis(const unsigned int d) const { return cells.axes[d]; }
    long          nx() const { return axis(0).n_nodes; }
    std::size_t   stride() const { return layout->row_length; }
    bool is_one_row() const { return axis(1).is_flat() && axis(2).is_flat(); }

    /// Where a row's tail starts, and the entries up to its end.
    long tail() const { return line_end(nx() + 1); }
    long width() const { return tail_length > 0 ? tail() + tail_length : nx(); }

    std::shared_ptr<const Space> space() const { return layout; }
    const std::vector<Row>      &rows() const { return stored_rows; }

    /// Where the row at (j, k) starts. It may lie one step outside the block.
    std::size_t offset(const std::int64_t j, const std::int64_t k) const
    {
      return slots[place(j, k)] * stride();
    }

    /// The row at (j, k), if it is stored.
    const Row *find(const std::int64_t j, const std::int64_t k) const
    {
      if (!axis(1).holds(j) || !axis(2).holds(k) || slots[place(j, k)] == 0)
        return nullptr;
      return &stored_rows[slots[place(j, k)] - 1];
    }

    /// The row whose index is @p along on an axis, and @p across on the other.
    const Row *find(const unsigned int d,
                    const std::int64_t along,
                    const std::int64_t across) const
    {
      return d == 1 ? find(along, across) : find(across, along);
    }

    const Row &row_of(const std::size_t entry) const
    {
      return stored_rows[entry / stride() - 1];
    }

    /// Where the nine rows around one start, with j fastest.
    std::array<std::size_t, 9> around(const Row &row) const
    {
      std::array<std::size_t, 9> offsets{};
#pragma GCC unroll 9
      for (int n = 0; n < 9; ++n)
        offsets[n] = offset(row.j + n % 3 - 1, row.k + n / 3 - 1);
      return offsets;
    }

    /**
     * A sweep works on a row in several short loops, too short for the
     * processor to see their streams coming. These ask for a row in advance.
     */
    void prefetch_next(const Row &row, const double *vector) const
    {
      prefetch(vector + row.offset + stride());
    }

    template <typename Number>
    void prefetch(const Number *row_values, const std::size_t n_rows = 1) const
    {
      // Past these entries, the processor has seen the stream and fetches by
      // itself.
      constexpr std::size_t most_in_flight = 600;
      const std::size_t     n = std::min(n_rows * stride(), most_in_flight);
      for (std::size_t i = 0; i < n;
           i += line_length * sizeof(double) / sizeof(Number))
        __builtin_prefetch(row_values + i);
    }

    /// Whether rows end before the processor has seen even that of a long loop.
    bool has_short_rows() const
    {
      return stride() <= 128;
    }

    /// How far ahead of a row the one lies that a stencil will first need next.
    std::size_t lookahead() const
    {
      return stride() *
             (2 + (axis(2).is_flat() ? 0 : std::min(strip, table_width - 2)));
    }

    /// Chunks of the indices into rows().
    Chunks chunks(const std::size_t cost = 1) const
    {
      return Chunks(stored_rows.size(), cost * stride());
    }

    /// Calls body(row, scratch) for each row, on threads. The scratch has so
    /// many rows, which start as zeros, and is kept from call to call. The
    /// @p cost is that of a node, as Chunks counts it.
    template <typename Number = double, typename Body>
    void for_each_row(const std::size_t n_scratch_rows,
                      const Body       &body,
                      const std::size_t cost = 1) const
    {
      chunks(cost).for_each(
        [&](const std::size_t begin, const std::size_t end) {
          LargeArrayOf<Number> scratch(n_scratch_rows * stride());
          for (std::size_t r = begin; r < end; ++r)
            body(stored_rows[r], scratch.data());
        });
    }

    /// The sums of such a body's n results over all rows of this rank.
    template <std::size_t n, typename Body>
    std::array<double, n> sums_over_rows(const std::size_t n_scratch_rows,
                                         const Body       &body,
                                         const std::size_t cost = 1) const
    {
      using Sums     = std::array<double, n>;
      const auto add = [](Sums &sums, const Sums &more) {
        for (std::size_t s = 0; s < n; ++s)
          sums[s] += more[s];
      };
      const auto in_chunk = [&](const std::size_t begin,
                                const std::size_t end) {
        LargeArray scratch(n_scratch_rows * stride());
        Sums       sums{};
        for (std::size_t r = begin; r < end; ++r)
          add(sums, {body(stored_rows[r], scratch.data())});
        return sums;
      };
      Sums sums{};
      for (const Sums &of_chunk : chunks(cost).map(in_chunk))
        add(sums, of_chunk);
      return sums;
    }

    /// The sum of its one result over all rows of all ranks.
    template <typename Body>
    double sum_over_rows(const std::size_t n_scratch_rows,
                         const Body       &body,
                         const std::size_t cost = 1) const
    {
      return cells.communicator.sum(
        sums_over_rows<1>(n_scratch_rows, body, cost)[0]);
    }

    /// The rows that other blocks have too.
    std::vector<const Row *> shared_rows() const;

    /// For each row on a cut across @p d, sends the row that @p source names to
    /// the neighbour, and gives what the neighbour sent to @p receive. Both are
    /// told the side of the block.
    template <typename Number>
    void exchange(
      unsigned int                                                    d,
      const std::function<const Number *(const Row &, unsigned int)> &source,
      const std::function<void(const Row &, unsigned int, const Number *)>
        &receive) const;

    /// Adds up the copies of each shared row: across one axis, or both.
    template <typename Number>
    void sum_shared(Number *vector, const unsigned int d = both_axes) const
    {
      sum_copies<Number>([&](const Row &row) { return vector + row.offset; },
                         d);
    }
    template <typename Number>
    void sum_shared(RowTable<Number> &table) const
    {
      sum_copies<Number>([&](const Row &row) { return table.row(row.slot); },
                         both_axes);
    }
    static constexpr unsigned int both_axes = 3;

    /// Sets the nodes of the domain. The others become the dead ones.
    void set_live(const RowRanges &live);

    RowRanges dead;

    /// The entry of each extra node, and that of the lattice's node in the same
    /// place.
    std::vector<std::pair<std::size_t, std::size_t>> extra_nodes;

  private:
    /// Rows come in strips along z that are narrow enough for three of their
    /// planes to stay in the second-level cache.
    static constexpr std::int64_t strip = 32;

    template <typename Number>
    void sum_copies(const std::function<Number *(const Row &)> &row_values,
                    unsigned int                                d) const;

    std::size_t place(const std::int64_t j, const std::int64_t k) const
    {
      return (j - axis(1).first + 1) + table_width * (k - axis(2).first + 1);
    }

    Block                      cells;
    long                       tail_length;
    std::shared_ptr<Space>     layout;
    std::int64_t               table_width;
    std::vector<std::uint32_t> slots;
    std::vector<Row>           stored_rows;

    /// For each axis and side, the indices into rows() of those on the cut.
    std::array<std::array<std::vector<std::size_t>, 2>, 3> on_cuts;
  };

} // namespace excmg::lattice
