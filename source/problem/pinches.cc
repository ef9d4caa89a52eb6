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
    std::vector<unsigned int>
    groups_of(const NumberedCells                                   &cells,
              const std::set<std::pair<std::int64_t, std::int64_t>> &cut_pairs)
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
                const auto &[number, reached] = cells[front.back()];
                front.pop_back();
                for (std::size_t c = seed + 1; c < cells.size(); ++c)
                  if (groups[c] == none &&
                      share_a_face(reached, cells[c].second) &&
                      cut_pairs.count({number, cells[c].first}) == 0)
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
                   const CoarseMesh::CellFilter &is_live,
                   const std::vector<Face>      &cuts)
  {
    std::vector<bool> is_cut(cuts.empty() ? 0 : mesh.n_vertices());
    for (const Face &face : cuts)
      add_cut(mesh, face, is_cut);

    // With cuts, the pattern of cells around a vertex does not tell all.
    const bool              has_cuts = !cuts.empty();
    const std::vector<bool> is_inner = find_inner_vertices(mesh, is_live);
    NumberedCells           star;
    NumberedCells           at_edge;
    mesh.for_each_star(is_live, [&](const std::int64_t               vertex,
                                    const std::vector<std::int64_t> &cells) {
      if (!(has_cuts && is_cut[vertex]) &&
          (is_inner.empty() ? cells.size() == 1U << mesh.dim() :
                              is_inner[vertex]))
        return has_cuts;
      star.clear();
      for (const std::int64_t cell : cells)
        star.emplace_back(cell, mesh.cell(cell));
      bool is_pinched = add(vertex, vertex, star) || has_cuts;
      if (mesh.dim() < (has_cuts ? 2 : 3))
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

  // A face across a periodic box has two sides already.
  void Pinches::add_cut(const CoarseMesh  &mesh,
                        const Face        &face,
                        std::vector<bool> &is_cut)
  {
    const std::optional<Face> other = mesh.neighbor(face);
    if (!other)
      return;
    cut_pairs.emplace(face.cell, other->cell);
    const Cell                cell = mesh.cell(face.cell);
    std::vector<std::int64_t> vertices;
    for (const unsigned int v : cell.shape.face_vertices(face.number))
      is_cut[vertices.emplace_back(cell.vertices[v])] = true;
    if (mesh.dim() < 3 || face.cell > other->cell)
      return;
    faces.push_back(face);
    std::sort(vertices.begin(), vertices.end());
    face_vertices.emplace(face.cell, vertices);
    ++n_extra_sides[cell.shape.simplex ? 1 : 0][2];
  }

  /// Returns whether the cells around a vertex or an edge make it a pinch.
  bool Pinches::add(const std::int64_t   first,
                    const std::int64_t   last,
                    const NumberedCells &around)
  {
    const std::vector<unsigned int> sides   = groups_of(around, cut_pairs);
    unsigned int                    highest = 0;
    for (std::size_t c = 0; c < around.size(); ++c)
      if (sides[c] > 0)
        {
          all.push_back({first, last, around[c].first, sides[c]});
          highest = std::max(highest, sides[c]);
        }
    n_extra_sides[0][first == last ? 0 : 1] += highest;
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

  unsigned int Pinches::side(const std::int64_t        cell,
                             std::vector<std::int64_t> vertices) const
  {
    if (vertices.size() <= 2)
      return side(cell, vertices.front(), vertices.back());
    std::sort(vertices.begin(), vertices.end());
    return face_vertices.count({cell, vertices});
  }
} // namespace excmg
