#pragma once

#include <excmg/base/point.h>

#include <boost/container/static_vector.hpp>
#include <boost/container_hash/hash.hpp>

#include <functional>
#include <unordered_map>
#include <vector>

namespace excmg::assembled
{
  /// The new vertices of a refinement that is made outside deal.II. That tells
  /// edges apart only by their ends, so it would join the two sides of a
  /// pinched one.
  class Middles
  {
  public:
    /// The side on which a cell lies of the edge between two vertices. See
    /// Pinches.
    using SideOfEdge = std::function<unsigned int(
      std::size_t cell, unsigned int a, unsigned int b)>;

    /// Without @p side_of, no edge is pinched.
    Middles(std::vector<Point> &vertices, SideOfEdge side_of)
      : vertices(vertices)
      , side_of(std::move(side_of))
    {
    }

    using Corners = boost::container::static_vector<unsigned int, 8>;

    /// The middle of a cell's vertex, edge or face, or of the cell itself,
    /// given the corners of that. It is added on first use.
    unsigned int of(std::size_t cell, Corners corners);

  private:
    /// The corners of a face, those of an edge with its side twice, or a cell's
    /// number four times.
    using Key = std::array<unsigned int, 4>;

    std::vector<Point>                                     &vertices;
    const SideOfEdge                                        side_of;
    std::unordered_map<Key, unsigned int, boost::hash<Key>> known;
  };

  /// Refines hexahedra once. The children of cell i are 8 i to 8 i + 7, in
  /// deal.II's order.
  std::vector<std::vector<unsigned int>>
  split_hexahedra(const std::vector<std::vector<unsigned int>> &cells,
                  Middles                                       middles);
} // namespace excmg::assembled
