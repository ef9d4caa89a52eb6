#pragma once

#include <excmg/assembled/mesh/middles.h>
#include <excmg/problem/mesh/shape.h>

/**
 * Bey's refinement of tetrahedra. deal.II 9.4's own flattens some of them more
 * with each level, which costs the order of convergence. Bey's keeps to three
 * shapes, and fills each coarse cell with a uniform lattice, on which errors
 * have the expansion that extrapolation needs.
 */
namespace excmg::assembled
{
  using Tetrahedron = std::array<unsigned int, 4>;

  struct ChildTetrahedron
  {
    /// For each vertex, the two of the parent that it lies halfway between.
    std::array<std::array<unsigned int, 2>, 4> between;

    /// Whether its first two vertices are swapped against Bey's order, to keep
    /// its volume positive.
    bool mirrored;
  };

  ChildTetrahedron child_tetrahedron(unsigned int c, bool parent_is_mirrored);

  /// Refines @p n_splits times. The children of cell i are 8 i to 8 i + 7.
  void split_tetrahedra(std::vector<Point>        &vertices,
                        std::vector<Tetrahedron>  &cells,
                        unsigned int               n_splits,
                        const Middles::SideOfEdge &side_of);
} // namespace excmg::assembled
