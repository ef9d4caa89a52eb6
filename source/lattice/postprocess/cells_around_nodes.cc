#include <excmg/lattice/postprocess/around_pinches.h>
#include <excmg/lattice/postprocess/cells_around_nodes.h>

namespace excmg::lattice
{
  namespace
  {
    /// The weights of a row of cells, with a zero before and after. Most rows
    /// repeat the last one's.
    class RowWeights
    {
    public:
      explicit RowWeights(const Grid &grid)
        : values(grid.stride())
      {
      }

      const double *data() const { return values.data(); }

      /// Returns whether they have changed.
      bool move_to(const Lattice     &lattice,
                   const std::int64_t j,
                   const std::int64_t k)
      {
        const Grid  &grid = lattice.grid();
        const double area = grid.axis(1).widths[j] * grid.axis(2).widths[k];
        const std::int64_t first =
          lattice.domain.has_voids() ? lattice.coarse_cell({0, j, k}) : 0;
        if (std::exchange(made_for, {area, first}) == std::pair(area, first))
          return false;
        for (long i = 0; i + 1 < grid.nx(); ++i)
          values[i] = lattice.domain.is_live(first + (i >> lattice.level)) ?
                        1 / (grid.axis(0).widths[i] * area) :
                        0;
        return true;
      }

    private:
      LargeArray                      values;
      std::pair<double, std::int64_t> made_for = {0, 0};
    };

    /// A row of nodes has up to four rows of cells around it, and in each of
    /// them a cell to the left and one to the right. Bit d of a corner's number
    /// is set if the cell lies above the node along the axis d.
    class CellsAroundRow : public CellsAroundNodes
    {
    public:
      CellsAroundRow(const Lattice                  &lattice,
                     const std::vector<std::size_t> &deferred,
                     const Vector                   &u,
                     const AdjacentRows             &adjacent,
                     const std::vector<Field>       &fields,
                     const std::size_t               first_row,
                     const std::size_t               end_row)
        : lattice(lattice)
        , deferred(deferred)
        , grid(lattice.grid())
        , u(u)
        , adjacent(adjacent)
        , fields(fields)
        , storage(n_stored_rows * grid.stride())
        , weights{RowWeights(grid), RowWeights(grid), RowWeights(grid),
                  RowWeights(grid)}
        , next_row(first_row)
        , end_row(end_row)
      {
        n_nodes = grid.nx();
        for (long i = 0; i + 1 < n_nodes; ++i)
          stored_row(inverse_widths)[i] = 1 / grid.axis(0).widths[i];
      }

      bool next() override
      {
        if (next_row == end_row)
          return false;
        row                   = &grid.rows()[next_row++];
        first                 = row->offset;
        may_have_coarse_nodes = row->j % 2 == 0 && row->k % 2 == 0;
        grid.prefetch(u.data() + first + grid.lookahead());
        take_differences();
        list_corners();
        return true;
      }

      Sampler &sample_at_nodes() override
      {
        if (!at_nodes)
          lattice.set_node_row(at_nodes.emplace(lattice.domain, fields));
        lattice.sample_node_row(*at_nodes, *row, u.data() + first);
        return *at_nodes;
      }

      Sampler &sample_inside(const std::size_t corner) override
      {
        const unsigned int number  = numbers[corner];
        Sampler           &sampler = sampler_inside(number & 1U);
        const Index        cell    = cell_row(number);
        sampler.sample_row(
          lattice.coordinate(1, cell[1], fraction_inside(number >> 1U & 1U)),
          lattice.coordinate(2, cell[2], fraction_inside(number >> 2U)),
          lattice.coarse_cell(cell), u.data() + first);
        return sampler;
      }

    private:
      /// The rows of the storage. The slopes are those of the cells along x,
      /// and then those below and above along y and along z.
      enum StoredRow : std::size_t
      {
        inverse_widths = 0,
        first_slope    = 1,
        interior       = 6,
        n_stored_rows  = 7
      };

      double *stored_row(const std::size_t number)
      {
        return storage.data() + number * grid.stride();
      }

      double *slopes(const unsigned int d, const unsigned int side)
      {
        return stored_row(first_slope + (d == 0 ? 0 : 2 * d - 1 + side));
      }

      static double fraction_inside(const unsigned int side)
      {
        return side == 0 ? 1 - inset : inset;
      }

      /// The first cell of a corner's row. It may lie outside the box.
      Index cell_row(const unsigned int number) const
      {
        Index cell = {0, 0, 0};
        for (unsigned int d = 1; d < lattice.dim; ++d)
          cell[d] = row->index(d) - 1 + (number >> d & 1U);
        return cell;
      }

      bool has_cell(const unsigned int d, const std::int64_t cell) const
      {
        return cell >= 0 &&
               cell < static_cast<std::int64_t>(grid.axis(d).widths.size());
      }

      /// At a corner of a Q1 cell, the derivative along an axis is the
      /// difference along the edge there, over its length.
      void take_differences()
      {
        const double *own = u.data() + first;
        vector_loop(0L, n_nodes - 1,
                    [=, out = slopes(0, 0),
                     inverse = stored_row(inverse_widths)](const long i) {
                      out[i] = (own[i + 1] - own[i]) * inverse[i];
                    });
        for (unsigned int d = 1; d < lattice.dim; ++d)
          for (const unsigned int side : {0, 1})
            if (const std::int64_t cell = row->index(d) - 1 + side;
                has_cell(d, cell))
              vector_loop(
                0L, n_nodes,
                [=, out = slopes(d, side), other = adjacent(*row, d, side),
                 factor = (side == 0 ? -1 : 1) / grid.axis(d).widths[cell]](
                  const long i) { out[i] = factor * (other[i] - own[i]); });
      }

      void list_corners()
      {
        std::swap(numbers, last_numbers);
        numbers.clear();
        bool has_new_weights = false;
        for (unsigned int left = 0; left < 1U << lattice.dim; left += 2)
          if (const Index cell = cell_row(left);
              has_cell(1, cell[1]) && has_cell(2, cell[2]) &&
              lattice.row_has_live_cells(cell[1], cell[2]))
            {
              has_new_weights |=
                weights[left / 2].move_to(lattice, cell[1], cell[2]);
              numbers.insert(numbers.end(), {left, left + 1});
            }
        const auto begin =
          std::lower_bound(deferred.begin(), deferred.end(), first);
        const auto end =
          std::lower_bound(begin, deferred.end(), first + n_nodes);
        repeats_weights = !std::exchange(had_deferred, begin != end) &&
                          begin == end && !has_new_weights &&
                          numbers == last_numbers;
        if (repeats_weights)
          return;

        corners.clear();
        for (const unsigned int number : numbers)
          {
            const unsigned int right = number & 1U;
            corners.push_back(
              {weights[number / 2].data() - 1 + right,
               {slopes(0, 0) - 1 + right, slopes(1, number >> 1U & 1U),
                slopes(2, number >> 2U)}});
          }
        find_interior_nodes();
        for (auto entry = begin; entry != end; ++entry)
          stored_row(interior)[*entry - first] = 0;
      }

      void find_interior_nodes()
      {
        double *marks = stored_row(interior);
        std::fill_n(marks, n_nodes,
                    corners.size() == 1U << lattice.dim ? 1. : 0.);
        for (const Corner &corner : corners)
          vector_loop(0L, n_nodes, [=, w = corner.weight](const long i) {
            marks[i] *= w[i] > 0 ? 1 : 0;
          });
        is_interior = marks;
      }

      /// For the cells to the left (side 0) or right. At the row's end, where
      /// there is none, it takes the other one's point.
      Sampler &sampler_inside(const unsigned int side)
      {
        if (inside[side])
          return *inside[side];
        std::vector<double>       x(n_nodes);
        std::vector<std::int64_t> columns(n_nodes);
        for (long i = 0; i < n_nodes; ++i)
          {
            const long cell = std::clamp<long>(i - 1 + side, 0, n_nodes - 2);
            x[i] =
              lattice.coordinate(0, cell, fraction_inside(cell == i ? 1 : 0));
            columns[i] = cell >> lattice.level;
          }
        inside[side]
          .emplace(lattice.domain, fields)
          .set_row(std::move(x), std::move(columns));
        return *inside[side];
      }

      const Lattice &lattice;

      /// The entries that come again, and count then. Here none is interior.
      const std::vector<std::size_t> &deferred;
      bool                            had_deferred = false;

      const Grid               &grid;
      const Vector             &u;
      const AdjacentRows       &adjacent;
      const std::vector<Field> &fields;

      LargeArray                storage;
      std::array<RowWeights, 4> weights;

      /// The indices into the grid's rows that are still to come.
      std::size_t       next_row;
      const std::size_t end_row;

      /// The numbers of the corners of this row, and of the one before.
      const Row                *row = nullptr;
      std::vector<unsigned int> numbers;
      std::vector<unsigned int> last_numbers;

      std::optional<Sampler>                at_nodes;
      std::array<std::optional<Sampler>, 2> inside;
    };
  } // namespace

  double walk_around_nodes(const Lattice            &lattice,
                           const Vector             &u,
                           const std::vector<Field> &fields,
                           const NodeWalker         &walker)
  {
    const Grid &grid = lattice.grid();
    EXCMG_ASSERT(u.space() == grid.space(), "The vector is of this level.");
    const AdjacentRows             adjacent(grid, u);
    const std::vector<std::size_t> near = entries_near_pinches(lattice);
    double                         sum  = 0;
    grid.block().communicator.together([&] {
      sum = grid.chunks().sum([&](const std::size_t first,
                                  const std::size_t last) {
        CellsAroundRow around(lattice, near, u, adjacent, fields, first, last);
        return walker(around);
      });
      sum += walk_around_pinches(lattice, near, u, adjacent, fields, walker);
    });
    return grid.block().communicator.sum(sum);
  }
} // namespace excmg::lattice
