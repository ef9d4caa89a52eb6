#pragma once

#include <excmg/problem/mesh/shape.h>

#include <boost/container/static_vector.hpp>

#include <functional>

/**
 * Refinement outside deal.II. That tells edges and faces apart only by their
 * vertices, so it would join the two sides of a pinch or a contact.
 *
 * Tetrahedra are always refined here, by Bey's rule. deal.II 9.4's own flattens
 * some of them more with each level, which costs the order of convergence.
 * Bey's keeps to three shapes, and fills each coarse cell with a uniform
 * lattice, on which errors have the expansion that extrapolation needs.
 */
namespace excmg::assembled
{
  struct ChildSimplex
  {
    /// For each vertex, the two of the parent that it lies halfway between.
    std::array<std::array<unsigned int, 2>, 4> between;

    /// Whether its first two vertices are swapped against Bey's order, to keep
    /// its volume positive.
    bool mirrored;
  };

  ChildSimplex
  child_simplex(unsigned int dim, unsigned int c, bool parent_is_mirrored);

  struct SplitCell
  {
    SplitCell() = default;

    /// A coarse cell.
    explicit SplitCell(const std::vector<unsigned int> &coarse);

    boost::container::static_vector<unsigned int, 8> vertices;

    /// For each, the vertices of the coarse edge, face or cell that it lies in,
    /// as bits.
    std::array<std::uint8_t, 8> carriers{};
    bool                        mirrored = false;
  };

  /// The side on which a coarse cell lies of such a carrier. See Pinches.
  using SideOf =
    std::function<unsigned int(std::size_t cell, unsigned int carrier)>;

  /// Refines cells that have had @p n_splits refinements, and adds the new
  /// vertices. The children of a cell stand together, those of a cube in
  /// deal.II's order. Without @p side_of, nothing has two sides.
  std::vector<SplitCell> split_cells(unsigned int                  dim,
                                     const std::vector<SplitCell> &cells,
                                     unsigned int                  n_splits,
                                     std::vector<Point>           &vertices,
                                     const SideOf                 &side_of);
} // namespace excmg::assembled
