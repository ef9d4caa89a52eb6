#pragma once

#include <excmg/voxels/graph.h>

namespace excmg::voxels
{
  /**
   * The two-point scheme on path cells: a potential x_axis + p in each, and a
   * flow through each open face, by the two half cells in series. Faces count
   * as the graph's slots do. With periodic sides, a ground holds one cell of
   * each cluster.
   */
  class TwoPoint
  {
  public:
    explicit TwoPoint(const PathCells &cells);

    const PathCells &cells;
    const Graph     &graph() const { return network; }

    /// One number for each face of a cell.
    using Faces = std::array<double, 6>;

    /// Whether a face lies on an end of the box where the potential is fixed.
    bool is_end(const Number cell, const unsigned int face) const
    {
      return is_open(cell, face) && network.neighbors[cell][face] == cell &&
             !is_periodic;
    }

    /// What a potential does on the faces of a cell, in the direction of each
    /// face's axis.
    struct Crossing
    {
      Faces rises;

      /// They are zero on a face that is not open.
      Faces flows;

      /// The part of each face that falls to the cell.
      Faces shares;

      /// The cell's part of the sum of flows times @p others.
      double work(const Faces &others) const
      {
        double sum = 0;
#pragma GCC unroll 6
        for (unsigned int face = 0; face < 6; ++face)
          sum += shares[face] * flows[face] * others[face];
        return sum;
      }
    };

    // Which faces are open cannot be foreseen, so no branch depends on it.
    Crossing cross(const unsigned int axis,
                   const Vector      &p,
                   const Number       cell,
                   const Index       &i) const
    {
      Crossing result; // NOLINT(*-member-init)
#pragma GCC unroll 6
      for (unsigned int face = 0; face < 6; ++face)
        {
          const bool   is_along = face / 2 == axis;
          const bool   at_end   = is_along && i[axis] == ends[face % 2];
          const double other    = at_end ? 0 : p[network.neighbors[cell][face]];
          const double conductance =
            at_end ? 2 * cells.conductance(cell, axis) :
                     network.weight(cell, face) *
                       static_cast<float>(open[cell] >> face & 1U);
          result.rises[face] =
            (face % 2 == 1 ? other - p[cell] : p[cell] - other) +
            (is_along ? distances[axis][i[axis] + face % 2] : 0);
          result.flows[face]  = conductance * result.rises[face];
          result.shares[face] = at_end ? 1 : 0.5;
        }
      return result;
    }

    /// Returns the energy of the potential, and sets @p r to the net flow out
    /// of each cell.
    double net_flows(unsigned int axis, const Vector &p, double *r) const;

    /// The same, with the residual of the graph's equations.
    double evaluate(unsigned int axis, const Vector &p, Vector &r) const;

    /// The sum of conductance times both rises, over all faces.
    double product(unsigned int  axis_p,
                   const Vector &p,
                   unsigned int  axis_q,
                   const Vector &q) const;

  private:
    bool is_open(const Number cell, const unsigned int face) const
    {
      return (open[cell] >> face & 1U) != 0;
    }
    void connect(std::int64_t row, std::vector<Number> &others);

    const bool                 is_periodic;
    Graph                      network;
    LargeArrayOf<std::uint8_t> open;
    std::vector<Number>        grounded;

    /// The indices of the cells at the fixed ends, if there are any.
    std::array<std::int64_t, 2> ends = {-1, -1};

    /// Across each plane of faces, between the centres or from a centre to an
    /// end.
    std::array<std::vector<double>, 3> distances;
  };
} // namespace excmg::voxels
