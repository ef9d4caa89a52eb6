#pragma once

#include <excmg/problem/mesh/coarse_mesh.h>

#include <set>
#include <tuple>

namespace excmg
{
  /**
   * A pinch is a vertex or an edge where cells touch that no path through faces
   * joins there. It has no area, so nothing flows through it, and each of its
   * sides has nodes of its own. Contacts are no such path, and have two sides
   * themselves. The side with the highest-numbered cell is side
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

    /// @p cuts are the faces of the contacts, from both sides.
    Pinches(const CoarseMesh             &mesh,
            const CoarseMesh::CellFilter &is_live,
            const std::vector<Face>      &cuts = {});

    bool any() const { return !all.empty() || !faces.empty(); }

    /// In 3D, the faces of contacts from side 1. In fewer dimensions they are
    /// edges or vertices.
    const std::vector<Face> &split_faces() const { return faces; }

    /// In ascending order.
    const std::vector<Touch> &touches() const { return all; }

    /// The side on which a cell lies of the edge between two of its vertices,
    /// or of one vertex that is given twice. It is 0 where there is no pinch.
    unsigned int side(std::int64_t cell, std::int64_t a, std::int64_t b) const;

    /// The same for whichever vertex, edge or face has these vertices.
    unsigned int side(std::int64_t              cell,
                      std::vector<std::int64_t> vertices) const;

    /// The sides beyond the first, summed over the vertices, the edges and the
    /// faces.
    CoarseMesh::Census n_extra_sides{};

  private:
    bool add(std::int64_t                                      first,
             std::int64_t                                      last,
             const std::vector<std::pair<std::int64_t, Cell>> &around);

    void add_cut(const CoarseMesh  &mesh,
                 const Face        &face,
                 std::vector<bool> &is_cut);

    std::vector<Touch> all;
    std::vector<Face>  faces;

    /// The cells of those with the sorted vertices, and the cells on the two
    /// sides of each cut.
    std::set<std::pair<std::int64_t, std::vector<std::int64_t>>> face_vertices;
    std::set<std::pair<std::int64_t, std::int64_t>>              cut_pairs;
  };
} // namespace excmg
