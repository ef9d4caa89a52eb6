#include <excmg/output/piece.h>

#include <limits>

namespace excmg
{
  namespace
  {
    /// Fills in the cells, and returns the node of each point.
    std::vector<std::size_t>
    list_cells(const Level &level, const double most_nodes, Piece &piece)
    {
      const std::size_t n_entries = level.space()->size;
      const auto        expected  = static_cast<std::size_t>(
        std::min(static_cast<double>(n_entries), most_nodes));
      piece.connectivity.reserve(expected << level.domain.dim());

      std::vector<std::size_t>  nodes;
      std::vector<std::int32_t> point_of(n_entries, -1);
      nodes.reserve(expected);
      level.for_each_cell(most_nodes, [&](const LevelCell &cell) {
        piece.shapes.push_back(cell.shape);
        piece.materials.push_back(
          static_cast<std::int32_t>(level.domain.material(cell.coarse_cell)));
        for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
          {
            const std::size_t node = cell.nodes[v];
            if (node >= point_of.size())
              point_of.resize(node + 1, -1);
            if (point_of[node] < 0)
              {
                point_of[node] = static_cast<std::int32_t>(nodes.size());
                nodes.push_back(node);
              }
            piece.connectivity.push_back(point_of[node]);
          }
      });
      EXCMG_ASSERT(nodes.size() <= std::numeric_limits<std::int32_t>::max(),
                   "A piece's points can be numbered with 32 bits.");
      return nodes;
    }
  } // namespace

  Piece make_piece(const Level                       &level,
                   const std::vector<const Vector *> &vectors,
                   const double                       most_nodes)
  {
    Piece                          piece;
    const std::vector<std::size_t> nodes = list_cells(level, most_nodes, piece);

    piece.points.resize(nodes.size());
    Chunks(nodes.size())
      .for_each([&](const std::size_t begin, const std::size_t end) {
        for (std::size_t p = begin; p < end; ++p)
          piece.points[p] = level.place(nodes[p]).position;
      });

    std::vector<std::vector<double>> ghosts;
    ghosts.reserve(vectors.size());
    for (const Vector *vector : vectors)
      {
        EXCMG_ASSERT(vector->space() == level.space(),
                     "A piece's vectors are of its level.");
        ghosts.push_back(level.ghost_values(*vector));
      }
    piece.values.resize(vectors.size());
    Chunks(vectors.size(), nodes.size())
      .for_each([&](const std::size_t first, const std::size_t last) {
        for (std::size_t v = first; v < last; ++v)
          {
            const Vector     &vector = *vectors[v];
            const std::size_t size   = vector.size();
            piece.values[v].reserve(nodes.size());
            for (const std::size_t node : nodes)
              piece.values[v].push_back(node < size ? vector[node] :
                                                      ghosts[v][node - size]);
          }
      });
    return piece;
  }
} // namespace excmg
