#pragma once

#include <excmg/problem/mesh/stars.h>

namespace excmg
{
  /// The sets of live cells that faces join, numbered by their first cells.
  struct Clusters
  {
    /// By cell. Empty if all cells are live and joined.
    std::vector<std::uint32_t> numbers;

    /// By cluster, bit d tells whether it lies on a path along axis d of a box:
    /// it touches both ends, or where the box repeats, a copy of itself further
    /// on.
    std::vector<std::uint8_t> paths = {7};
  };

  Clusters clusters_of(const CellMask &mask);

  /// For any mesh. It finds no paths.
  Clusters clusters_of(const CoarseMesh             &mesh,
                       const CoarseMesh::CellFilter &is_live);
} // namespace excmg
