#pragma once

#include <excmg/lattice/grid/grid.h>

namespace excmg::lattice
{
  /**
   * A symmetric tridiagonal matrix T on each line of nodes along y or z, which
   * no cut may cross. The lines through one row form a plane, and are solved
   * together, with x in the vector lanes. T is factorized in doubles and
   * applied in floats.
   */
  class Lines
  {
  public:
    /// Chooses planes by their index on the other axis.
    using Choice = std::function<bool(std::int64_t)>;

    /// T is @p scale times these. A node's coupling is that to the next one.
    /// Nodes with a zero on the diagonal take no part.
    Lines(const Grid     &grid,
          unsigned int    axis,
          const Diagonal &diagonal,
          const Diagonal &coupling,
          double          scale,
          const Choice   &choice);

    /// load(row, values, scratch) gives the live nodes of a row their
    /// right-hand side, with so many rows of scratch. After all rows of a
    /// plane, use(row, values) gets their solutions.
    void
    solve(const Choice &choice,
          std::size_t   n_scratch_rows,
          const std::function<void(const Row &, float *, float *)> &load,
          const std::function<void(const Row &, const float *)>    &use) const;

  private:
    using Group = std::vector<std::int64_t>;
    void for_each_group(const Choice                             &choice,
                        const std::function<void(const Group &)> &body) const;

    const Grid        &grid;
    const unsigned int axis;

    /// T = L D L^T: the entry of L that leads to the next node, and 1 / D.
    RowTable<float> ratios;
    RowTable<float> inverse_pivots;
  };
} // namespace excmg::lattice
