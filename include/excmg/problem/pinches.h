#pragma once

#include <excmg/problem/mesh/coarse_mesh.h>

#include <tuple>

namespace excmg
{
  /**
   * A pinch is a vertex or an edge where cells touch that no path through faces
   * joins there. It has no area, so nothing flows through it, and each of its
   * sides has nodes of its own. The side with the highest-numbered cell is side
   * 0.
   */
  class Pinches
  {
  public:
    /// A cell that lies on another side of a pinch than side 0.
    struct Touch
    {
      /// The ends of the edge in ascending order, or the vertex twice.
      std::int64_t first;
      std::int64_t last;
      std::int64_t cell;
      unsigned int side;

      bool operator<(const Touch &other) const
      {
        return std::tie(first, last, cell) <
               std::tie(other.first, other.last, other.cell);
      }
    };

    Pinches() = default;
    Pinches(const CoarseMesh &mesh, const CoarseMesh::CellFilter &is_live);

    bool any() const { return !all.empty(); }

    /// In ascending order.
    const std::vector<Touch> &touches() const { return all; }

    /// The side on which a cell lies of the edge between two of its vertices,
    /// or of one vertex that is given twice. It is 0 where there is no pinch.
    unsigned int side(std::int64_t cell, std::int64_t a, std::int64_t b) const;

    /// The sides beyond the first, summed over the vertices and over the edges.
    std::array<double, 2> n_extra_sides = {0, 0};

  private:
    bool add(std::int64_t                                      first,
             std::int64_t                                      last,
             const std::vector<std::pair<std::int64_t, Cell>> &around);

    std::vector<Touch> all;
  };
} // namespace excmg
