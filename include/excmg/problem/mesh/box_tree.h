#pragma once

#include <excmg/base/point.h>

#include <memory>
#include <vector>

namespace excmg
{
  /// Finds, among many boxes, those that meet another. It keeps Boost's R-tree,
  /// which is slow to compile, to one file.
  class BoxTree
  {
  public:
    /// The lowest and the highest corner.
    using Bounds = std::pair<Point, Point>;

    explicit BoxTree(const std::vector<Bounds> &boxes);

    /// The numbers of those within @p margin of it along each axis, ascending.
    std::vector<std::int64_t> near(const Bounds &box, double margin) const;

  private:
    struct Tree;
    std::shared_ptr<const Tree> tree;
  };
} // namespace excmg
