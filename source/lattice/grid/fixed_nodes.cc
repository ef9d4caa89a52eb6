#include <excmg/lattice/grid/fixed_nodes.h>

#include <algorithm>
#include <map>

namespace excmg::lattice
{
  namespace
  {
    /// Where the nodes of a Dirichlet face start or end on a row.
    struct Edge
    {
      std::int64_t node;
      unsigned int boundary;

      /// 1 at the start, and -1 past the end.
      int change;

      bool operator<(const Edge &other) const { return node < other.node; }
    };

    /// Gives each stretch between edges to the last boundary that covers it.
    void overlay(std::vector<Edge> &edges,
                 const Row         &row,
                 RowRanges         &fixed,
                 RowRanges         &junctions)
    {
      std::sort(edges.begin(), edges.end());
      std::map<unsigned int, int> covering;
      bool                        is_open = false;
      IndexRange                  open{};
      for (std::size_t e = 0; e < edges.size(); ++e)
        {
          covering[edges[e].boundary] += edges[e].change;
          if (covering[edges[e].boundary] == 0)
            covering.erase(edges[e].boundary);
          if (e + 1 < edges.size() && edges[e + 1].node == edges[e].node)
            continue;

          if (covering.size() > 1)
            junctions.add(row, edges[e].node, edges[e + 1].node);
          if (is_open &&
              (covering.empty() || covering.rbegin()->first != open.label))
            {
              fixed.add(row, open.begin, edges[e].node, open.label);
              is_open = false;
            }
          if (!is_open && !covering.empty())
            open = {static_cast<std::size_t>(edges[e].node), 0,
                    covering.rbegin()->first};
          is_open = !covering.empty();
        }
    }
  } // namespace

  FixedNodes::FixedNodes(const Lattice &lattice, const Equation &equation)
  {
    const Grid                    &grid = lattice.grid();
    std::vector<std::vector<Edge>> edges(grid.rows().size());
    for (const auto &[face, boundary] : lattice.domain.faces)
      if (equation.boundaries.at(boundary).value)
        {
          const auto [begin, end] = lattice.nodes_on(face);
          const std::int64_t size = std::int64_t(1) << lattice.level;
          Index first = unflatten(face.cell, lattice.domain.box()->cells(0));
          for (std::int64_t &index : first)
            index *= size;
          for (std::int64_t k = begin[2]; k < end[2]; ++k)
            for (std::int64_t j = begin[1]; j < end[1]; ++j)
              {
                std::vector<Edge> &list = edges[grid.find(j, k)->slot - 1];
                const auto add = [&, b = boundary](const std::int64_t from,
                                                   const std::int64_t to) {
                  list.insert(list.end(), {{from, b, 1}, {to, b, -1}});
                };
                if (lattice.extra_nodes().in_row(j, k).empty())
                  add(begin[0], end[0]);
                else
                  for (std::int64_t i = begin[0]; i < end[0]; ++i)
                    {
                      const auto column = static_cast<std::int64_t>(
                        lattice.entry_in(first, size, {i, j, k}) -
                        grid.offset(j, k));
                      add(column, column + 1);
                    }
              }
        }
    for (const Row &row : grid.rows())
      overlay(edges[row.slot - 1], row, *all, junctions);
  }
} // namespace excmg::lattice
