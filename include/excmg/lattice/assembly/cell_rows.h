#pragma once

#include <excmg/lattice/grid/lattice.h>

namespace excmg::lattice
{
  /**
   * Samples fields on a row of cells, at two points per axis. A "line" is one
   * of the up to four lines of such points along x, and an "edge" one of the
   * rows of nodes around the cells. In both, bit 0 is y and bit 1 is z.
   */
  class CellRow
  {
  public:
    CellRow(const Lattice               &lattice,
            std::vector<Field>           fields,
            const Vector                *u,
            const std::array<double, 2> &points);

    /// The number of cells, and that of the lines and edges.
    const long         n_cells;
    const unsigned int n_lines;

    void move_to(std::int64_t row_j, std::int64_t row_k);
    std::pair<std::int64_t, std::int64_t> position() const { return {j, k}; }

    /// The cells' widths along y or z, and where an edge starts in a vector.
    double width(const unsigned int d) const
    {
      return lattice.grid().axis(d).widths[d == 1 ? j : k];
    }
    std::size_t offset(const unsigned int edge) const
    {
      return lattice.grid().offset(j + (edge & 1U), k + (edge >> 1U));
    }

    /// Where these cells have extra nodes on an edge, swaps their values in a
    /// row with those of the lattice's nodes. Loops can then take it as any
    /// other. Bit 0 of @p ends is for the cells' left ends, and bit 1 for their
    /// right ones. Only across a contact do the two differ.
    void
    swap_extra_nodes(unsigned int edge, unsigned int ends, double *row) const;

    /// The factor along axis @p d of an edge's shape function, on a line.
    double shape(unsigned int d, unsigned int edge, unsigned int line) const;

    void sample(unsigned int line);
    void check() { sampler.check(); }
    bool is_zero(const unsigned int field) const
    {
      return sampler.is_zero(field);
    }

    /// A field's values at the cells' first or second points on that line.
    const double *values(const unsigned int field, const unsigned int point)
    {
      return sampler[field] + point * n_cells;
    }

  private:
    const double *u_on(unsigned int edge, unsigned int end);

    const Lattice                     &lattice;
    const Vector                      *u;
    const std::array<double, 2>        points;
    Sampler                            sampler;
    std::vector<double>                u_values;
    std::array<std::vector<double>, 2> u_rows;
    std::int64_t                       j = 0;
    std::int64_t                       k = 0;
  };

  /// Calls body(cells, scratch) for each of the block's rows of cells that is
  /// not void. Rows that share nodes never run at once. Refusals of the fields
  /// reach all ranks.
  void for_each_cell_row(const Lattice               &lattice,
                         const std::vector<Field>    &fields,
                         const Vector                *u,
                         const std::array<double, 2> &points,
                         std::size_t                  n_scratch_rows,
                         const std::function<void(CellRow &, double *)> &body);
} // namespace excmg::lattice
