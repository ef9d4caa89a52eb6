#pragma once

#include <excmg/lattice/kernels/kernel.h>

namespace excmg::lattice
{
  /// Multigrid's interpolation along one axis. A node of a plane that stays
  /// keeps its value, and any other takes a mean of its two neighbours.
  class AxisTransfer
  {
  public:
    /// Linear interpolation.
    AxisTransfer(std::shared_ptr<const Grid>      fine,
                 std::shared_ptr<const RowRanges> fine_fixed,
                 KeptPlanes                       planes);

    /// Whether no fixed node takes from a free one. Only then is the coarse
    /// grid's own matrix the Galerkin product of linear interpolation.
    bool respects_fixed_nodes() const;

    /// Weighs the two neighbours by how strongly the matrix couples a node to
    /// their planes, so that the flux is continuous instead of the gradient.
    /// Nodes that are strongly coupled along a @p line_axis share that
    /// decision.
    void adapt_to(const Kernel &kernel, std::optional<unsigned int> line_axis);

    /// coarse = P^T fine, and fine = P coarse + keep fine, with keep 0 or 1.
    template <typename Number>
    void restrict(Number *coarse, const Number *fine) const;
    template <typename Number>
    void prolong(Number *fine, const Number *coarse, bool keep) const;

    const KeptPlanes                  planes;
    const unsigned int                axis;
    const std::shared_ptr<const Grid> fine_grid;

    const std::shared_ptr<const Grid> &coarse_grid() const { return coarse; }

    /// The fixed nodes of the planes that are kept.
    const std::shared_ptr<const RowRanges> &coarse_fixed() const
    {
      return fixed_on_coarse;
    }

    /// The coarse plane at or below a fine one, and whether it is at it.
    std::int64_t below(const std::int64_t node) const
    {
      return coarse_below[node];
    }
    bool is_kept(const std::int64_t node) const
    {
      return node >= 0 && node < fine_grid->axis(axis).n_nodes &&
             planes.nodes[below(node)] == node;
    }

    /// The weights of the neighbour below (side 0) or above, for the row in a
    /// slot. They are zero at nodes that are kept. Floats serve both
    /// precisions, since they add up to exactly 1.
    const float *weights(const unsigned int side, const std::size_t slot) const
    {
      return sides[side]->row(slot);
    }

  private:
    /// The fine row in a given plane, across from a row of either grid.
    const Row *fine_row(const Row &row, std::int64_t plane) const;
    bool       changes(const Row &row) const
    {
      return axis == 0 || !is_kept(row.index(axis));
    }

    void build_coarse_grid();
    void set_linear_weights();
    template <typename Number>
    void restrict_row(const Row &row, Number *out, const Number *fine) const;

    /// A table with a row for each fine one that changes.
    std::vector<std::uint32_t> changing_rows() const;

    /// Calls visit(i, side) where fixed node i has a free neighbour on a side.
    void for_fixed_beside_free(
      const Row                                     &row,
      const std::function<void(long, unsigned int)> &visit) const;

    std::vector<std::int64_t>                     coarse_below;
    bool                                          halves;
    std::shared_ptr<const Grid>                   coarse;
    std::shared_ptr<const RowRanges>              fixed_on_fine;
    std::shared_ptr<const RowRanges>              fixed_on_coarse;
    std::array<std::optional<RowTable<float>>, 2> sides;
  };
} // namespace excmg::lattice
