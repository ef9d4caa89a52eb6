#include <excmg/lattice/grid/extra_nodes.h>

#include <algorithm>
#include <cmath>

namespace excmg::lattice
{
  namespace
  {
    /// A side of a vertex, an edge or a face, in the indices of the box.
    struct BoxTouch
    {
      /// Its lowest vertex, and the axes along which it reaches, as bits.
      Index        first;
      unsigned int axes;

      /// The corner of the touching cell at that vertex.
      unsigned int corner;
      unsigned int side;

      /// Calls visit(node) for the nodes of a level from @p start steps into it
      /// up to the last before its far end.
      template <typename Visit>
      void for_each_node(const unsigned int level,
                         const std::int64_t start,
                         const Visit       &visit) const
      {
        Index begin{};
        Index n{};
        for (unsigned int d = 0; d < 3; ++d)
          {
            const bool reaches = (axes >> d & 1U) != 0;
            begin[d]           = (first[d] << level) + (reaches ? start : 0);
            n[d] = reaches ? (std::int64_t(1) << level) - start : 1;
          }
        for (std::int64_t number = 0; number < product(n); ++number)
          {
            const Index i = unflatten(number, n);
            visit(Index{begin[0] + i[0], begin[1] + i[1], begin[2] + i[2]});
          }
      }

      /// The corners that a node inside it is of the touching cell's children.
      unsigned int corners_inside() const
      {
        unsigned int corners = 0;
        for (unsigned int c = 0; c < 8; ++c)
          corners |= (c & ~axes) == corner ? 1U << c : 0;
        return corners;
      }
    };

    template <typename Visit>
    void for_each_touch(const Domain &domain, const Visit &visit)
    {
      const Box &box = *domain.box();
      for (const Pinches::Touch &touch : domain.pinches().touches())
        {
          BoxTouch at{unflatten(touch.first, box.nodes(0)), 0, 0, touch.side};
          const Index last = unflatten(touch.last, box.nodes(0));
          const Index cell = unflatten(touch.cell, box.cells(0));
          for (unsigned int d = 0; d < 3; ++d)
            {
              at.axes |= static_cast<unsigned int>(last[d] - at.first[d]) << d;
              at.corner |= static_cast<unsigned int>(at.first[d] - cell[d])
                           << d;
            }
          visit(at);
        }
      for (const auto &[cell, number] : domain.pinches().split_faces())
        {
          const unsigned int c = number % 2 << number / 2;
          visit(BoxTouch{corner(unflatten(cell, box.cells(0)), c),
                         7U ^ 1U << number / 2, c, 1});
        }
    }
  } // namespace

  ExtraNodes::ExtraNodes(const Domain      &domain,
                         const unsigned int level,
                         const Block       &block)
  {
    const auto add = [&](const Index &node, const unsigned int side,
                         const unsigned int corners) {
      for (const unsigned int d : {1, 2})
        if (node[d] < block.axes[d].first - 1 ||
            node[d] > block.axes[d].last + 1)
          return;
      by_row[{node[1], node[2]}].push_back({node[0], side, corners});
    };

    for_each_touch(domain, [&](const BoxTouch &at) {
      at.for_each_node(level, 1,
                       [&, corners = at.corners_inside()](const Index &node) {
                         add(node, at.side, corners);
                       });
    });

    // The cells of one side have added the same node.
    const auto key = [](const ExtraNode &node) {
      return std::pair(node.i, node.side);
    };
    for (auto &[row, nodes] : by_row)
      {
        std::sort(nodes.begin(), nodes.end(),
                  [&](const ExtraNode &a, const ExtraNode &b) {
                    return key(a) < key(b);
                  });
        std::vector<ExtraNode> merged;
        for (const ExtraNode &node : nodes)
          if (!merged.empty() && key(merged.back()) == key(node))
            merged.back().corners |= node.corners;
          else
            merged.push_back(node);
        nodes = std::move(merged);
      }
  }

  const std::vector<ExtraNode> &ExtraNodes::in_row(const std::int64_t j,
                                                   const std::int64_t k) const
  {
    static const std::vector<ExtraNode> none;
    const auto                          found = by_row.find({j, k});
    return found != by_row.end() ? found->second : none;
  }

  // Level 1 has every kind of row. Finer levels add only the inner nodes of the
  // edges and faces along x.
  double most_extra_nodes(const Domain &domain, const unsigned int level)
  {
    if (!domain.pinches().any())
      return 0;
    const unsigned int counted = std::min(level, 1U);
    Block              whole;
    for (unsigned int d = 0; d < 3; ++d)
      whole.axes[d].last = domain.box()->nodes(counted)[d] - 1;

    const ExtraNodes all(domain, counted, whole);
    double           most = 0;
    for (const auto &[row, nodes] : all.rows())
      {
        double count = 0;
        for (const ExtraNode &node : nodes)
          count += counted == 1 && node.i % 2 == 1 ? std::exp2(level) - 1 : 1;
        most = std::max(most, count);
      }
    return most;
  }

  std::vector<Index> cells_beyond_pinches(const Domain      &domain,
                                          const unsigned int level)
  {
    std::vector<Index> cells;
    for_each_touch(domain, [&](const BoxTouch &at) {
      at.for_each_node(level, 0, [&](const Index &node) {
        cells.push_back(cell_at(node, at.corner));
      });
    });
    std::sort(cells.begin(), cells.end());
    cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
    return cells;
  }
} // namespace excmg::lattice
