#pragma once

#include <excmg/voxels/two_point.h>

namespace excmg::voxels
{
  /// A tree through the open faces of each cluster, which takes the best
  /// conductors first. With insulated sides, all that lies beyond the two fixed
  /// ends is its root.
  class SpanningTree
  {
  public:
    explicit SpanningTree(const TwoPoint &scheme);

    /// The face from a cell to its parent. A root has none of the six.
    unsigned int parent_face(const Number cell) const { return faces[cell]; }

    /// Turns a number for each cell into the sum over its branch.
    void sum_branches(double *values) const;

  private:
    const TwoPoint            &scheme;
    LargeArrayOf<std::uint8_t> faces;

    /// Each cell comes after its parent.
    LargeArrayOf<Number> order;
  };
} // namespace excmg::voxels
