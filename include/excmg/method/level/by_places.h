#pragma once

#include <excmg/method/level/level.h>

/// Parts of a Level, for engines that take their nodes one by one.
namespace excmg
{
  /// See Level::sample() and, on a box, Level::segments().
  Vector               sample_at_places(const Level &level, const Field &field);
  std::vector<Segment> segments_by_places(const Level &level, const Vector &v);

  /// The number of the node at each position, on a level of a box.
  std::vector<std::int64_t> box_numbers(const Box                &box,
                                        unsigned int              level,
                                        const std::vector<Point> &positions);

  /// The side of a pinch or a contact on which a coarse cell has that node.
  unsigned int side_of_box_node(const Domain &domain,
                                unsigned int  level,
                                const Index  &node,
                                std::int64_t  cell);

  /// The ranges of equal labels, without the negative ones. None reaches from
  /// owned entries to others.
  IndexRanges ranges_of(const std::vector<double> &labels, const Space &space);

  /// A cell as seen from one of its vertices. See CellsAroundNodes::Corner.
  struct CellCorner
  {
    CellCorner() = default;
    CellCorner(const Shape                 &shape,
               unsigned int                 vertex,
               const std::array<Point, 8>  &positions,
               const std::array<double, 8> &values,
               std::int64_t                 coarse_cell);

    double       weight = 0;
    Point        gradient{};
    Point        inside{};
    std::int64_t coarse_cell = 0;
  };

  /// Appends the corners at an entry's node. Several threads call it.
  using ListCorners =
    std::function<void(std::size_t entry, std::vector<CellCorner> &)>;

  /// See CellWalk::walk_around_nodes(). @p is_interior has a number for each
  /// entry.
  double walk_listed_corners(const Level              &level,
                             const Vector             &u,
                             const std::vector<Field> &fields,
                             const double             *is_interior,
                             const ListCorners        &list,
                             const NodeWalker         &walker);
} // namespace excmg
