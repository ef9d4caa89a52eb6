#include <excmg/problem/mesh/unstructured_mesh.h>
#include <excmg/problem/pinches.h>

#include <algorithm>
#include <set>

namespace excmg
{
  namespace
  {
    using NumberedCells = std::vector<std::pair<std::int64_t, Cell>>;

    /// The place of a vertex in a cell, or the number of its vertices if it has
    /// no such one.
    unsigned int place_in(const Cell &cell, const std::int64_t vertex)
    {
      return std::find(cell.vertices.begin(),
                       cell.vertices.begin() + cell.shape.n_vertices(),
                       vertex) -
             cell.vertices.begin();
    }

    /// In a conforming mesh, only a face has as many vertices as the mesh has
    /// dimensions.
    bool share_a_face(const Cell &a, const Cell &b)
    {
      unsigned int n_shared = 0;
      for (unsigned int v = 0; v < a.shape.n_vertices(); ++v)
        n_shared += place_in(b, a.vertices[v]) < b.shape.n_vertices() ? 1 : 0;
      return n_shared >= a.shape.dim;
    }

    /// Numbers the groups of cells that faces join, in the order of their first
    /// cells.
    std::vector<unsigned int> groups_of(const NumberedCells &cells)
    {
      constexpr unsigned int    none = -1;
      std::vector<unsigned int> groups(cells.size(), none);
      std::vector<std::size_t>  front;
      for (unsigned int seed = 0, n_groups = 0; seed < cells.size(); ++seed)
        if (groups[seed] == none)
          {
            groups[seed] = n_groups++;
            for (front = {seed}; !front.empty();)
              {
                const Cell &reached = cells[front.back()].second;
                front.pop_back();
                for (std::size_t c = seed + 1; c < cells.size(); ++c)
                  if (groups[c] == none &&
                      share_a_face(reached, cells[c].second))
                    {
                      groups[c] = groups[seed];
                      front.push_back(c);
                    }
              }
          }
      return groups;
    }

    /// The other ends of the edges that leave a vertex for a higher one.
    std::set<std::int64_t> higher_neighbors(const std::int64_t   vertex,
                                            const NumberedCells &star)
    {
      std::set<std::int64_t> ends;
      for (const auto &[number, cell] : star)
        for (unsigned int v = 0, own = place_in(cell, vertex);
             v < cell.shape.n_vertices(); ++v)
          if (cell.shape.has_edge(own, v) && cell.vertices[v] > vertex)
            ends.insert(cell.vertices[v]);
      return ends;
    }

    /// Only a vertex on the boundary can be pinched. A box skips the others by
    /// itself, and gets an empty list.
    std::vector<bool> find_inner_vertices(const CoarseMesh             &mesh,
                                          const CoarseMesh::CellFilter &is_live)
    {
      if (dynamic_cast<const UnstructuredMesh *>(&mesh) == nullptr)
        return {};
      std::vector<bool> is_inner(mesh.n_vertices(), true);
      const auto        leave_out = [&](const Cell &cell) {
        for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
          is_inner[cell.vertices[v]] = false;
      };
      for (const Face &face : mesh.outer_faces())
        leave_out(mesh.cell(face.cell));
      for (std::int64_t cell = 0; cell < mesh.n_cells(); ++cell)
        if (!is_live(cell))
          leave_out(mesh.cell(cell));
      return is_inner;
    }
  } // namespace

  Pinches::Pinches(const CoarseMesh             &mesh,
                   const CoarseMesh::CellFilter &is_live)
  {
    const std::vector<bool> is_inner = find_inner_vertices(mesh, is_live);
    NumberedCells           star;
    NumberedCells           at_edge;
    mesh.for_each_star(is_live, [&](const std::int64_t               vertex,
                                    const std::vector<std::int64_t> &cells) {
      if (!is_inner.empty() && is_inner[vertex])
        return false;
      star.clear();
      for (const std::int64_t cell : cells)
        star.emplace_back(cell, mesh.cell(cell));
      bool is_pinched = add(vertex, vertex, star);
      if (mesh.dim() < 3)
        return is_pinched;

      for (const std::int64_t end : higher_neighbors(vertex, star))
        {
          at_edge.clear();
          for (const auto &[number, cell] : star)
            if (place_in(cell, end) < cell.shape.n_vertices())
              at_edge.emplace_back(number, cell);
          is_pinched = add(vertex, end, at_edge) || is_pinched;
        }
      return is_pinched;
    });
    std::sort(all.begin(), all.end());
  }

  /// Returns whether the cells around a vertex or an edge make it a pinch.
  bool Pinches::add(const std::int64_t   first,
                    const std::int64_t   last,
                    const NumberedCells &around)
  {
    const std::vector<unsigned int> sides   = groups_of(around);
    unsigned int                    highest = 0;
    for (std::size_t c = 0; c < around.size(); ++c)
      if (sides[c] > 0)
        {
          all.push_back({first, last, around[c].first, sides[c]});
          highest = std::max(highest, sides[c]);
        }
    n_extra_sides[first == last ? 0 : 1] += highest;
    return highest > 0;
  }

  unsigned int Pinches::side(const std::int64_t cell,
                             const std::int64_t a,
                             const std::int64_t b) const
  {
    const Touch wanted = {std::min(a, b), std::max(a, b), cell, 0};
    const auto  found  = std::lower_bound(all.begin(), all.end(), wanted);
    return found == all.end() || wanted < *found ? 0 : found->side;
  }
} // namespace excmg
