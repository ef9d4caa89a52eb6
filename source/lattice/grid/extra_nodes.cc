#include <excmg/lattice/grid/extra_nodes.h>

#include <algorithm>
#include <cmath>

namespace excmg::lattice
{
  namespace
  {
    /// A touch in the indices of the box.
    struct BoxTouch
    {
      BoxTouch(const Box &box, const Pinches::Touch &touch)
        : first(unflatten(touch.first, box.nodes(0)))
        , last(unflatten(touch.last, box.nodes(0)))
        , cell(unflatten(touch.cell, box.cells(0)))
      {
        for (unsigned int d = 0; d < 3; ++d)
          {
            axis = first[d] != last[d] ? d : axis;
            corner |= static_cast<unsigned int>(first[d] - cell[d]) << d;
          }
      }

      bool is_edge() const { return first != last; }

      /// The node of a level that lies so many steps along the edge.
      Index node(const unsigned int level, const std::int64_t steps) const
      {
        Index result = {first[0] << level, first[1] << level,
                        first[2] << level};
        result[axis] += steps;
        return result;
      }

      Index first;
      Index last;
      Index cell;

      /// That of an edge, and the corner of the cell at which the pinch starts.
      unsigned int axis   = 0;
      unsigned int corner = 0;
    };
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

    for (const Pinches::Touch &touch : domain.pinches().touches())
      if (const BoxTouch at(*domain.box(), touch); !at.is_edge())
        add(at.node(level, 0), touch.side, 1U << at.corner);
      else
        for (std::int64_t steps = 1; steps < std::int64_t(1) << level; ++steps)
          add(at.node(level, steps), touch.side,
              1U << at.corner | 1U << (at.corner | 1U << at.axis));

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
  // edges along x.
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
    for (const Pinches::Touch &touch : domain.pinches().touches())
      {
        const BoxTouch at(*domain.box(), touch);
        for (std::int64_t steps = 0;
             steps < (at.is_edge() ? std::int64_t(1) << level : 1); ++steps)
          cells.push_back(cell_at(at.node(level, steps), at.corner));
      }
    std::sort(cells.begin(), cells.end());
    cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
    return cells;
  }
} // namespace excmg::lattice
