#include <excmg/method/level/by_places.h>
#include <excmg/patches/cells.h>

#include <cstring>
#include <numeric>
#include <unordered_map>

namespace excmg::patches
{
  namespace
  {
    /// 0 at the nodes on faces that have no live cell behind them, or a
    /// contact, and else 1.
    std::vector<double> find_interior(const Cover &cover)
    {
      const Nodes      &nodes = cover.nodes();
      const CoarseMesh &mesh  = nodes.domain.mesh();
      std::vector<Face> rim;
      for (const Face &face : mesh.outer_faces())
        if (nodes.partition.has(face.cell))
          rim.push_back(face);
      for (const std::int64_t cell : nodes.partition.cells)
        for (unsigned int f = 0;
             nodes.domain.has_gaps() && f < mesh.cell(cell).shape.n_faces();
             ++f)
          if (const std::optional<Face> other = mesh.neighbor({cell, f});
              other && (!nodes.domain.is_live(other->cell) ||
                        nodes.domain.contact_of(*other)))
            rim.push_back({cell, f});

      std::vector<double> marks(cover.space()->size);
      if (!rim.empty())
        {
          const Blocks faces(nodes, cover.cells.front().pattern.depth, rim);
          for (std::size_t s = 0; s < faces.n_slots(); ++s)
            marks[faces.entry(s)] = 1;
        }
      nodes.max_shared(marks.data());
      for (double &mark : marks)
        mark = 1 - mark;
      return marks;
    }

    /// The corners of this rank's cells at each of its nodes.
    class OwnCorners
    {
    public:
      OwnCorners(const Cover &cover, const Vector &u)
        : cover(cover)
        , u(u)
        , positions(u.size())
        , ends(u.size() + 1)
      {
        const auto for_each_slot = [&](const auto &visit) {
          std::size_t first = 0;
          for (const Blocks &blocks : cover.cells)
            {
              for (std::size_t b = 0; b < blocks.size(); ++b)
                for (std::size_t p = 0; p < blocks.pattern.nodes.size(); ++p)
                  visit(blocks.entry(blocks.slot(b, p)),
                        first + blocks.slot(b, p));
              first += blocks.n_slots();
            }
        };
        for_each_slot(
          [&](const Nodes::Entry entry, std::size_t) { ++ends[entry + 1]; });
        std::partial_sum(ends.begin(), ends.end(), ends.begin());
        slots.resize(ends.back());
        for_each_slot([&](const Nodes::Entry entry, const std::size_t slot) {
          slots[ends[entry]++] = slot;
        });
        for (const Blocks &blocks : cover.cells)
          find_positions(blocks);
      }

      void list(const std::size_t entry, std::vector<CellCorner> &corners) const
      {
        std::array<Point, 8>  vertices{};
        std::array<double, 8> values{};
        for (std::size_t s = entry > 0 ? ends[entry - 1] : 0; s < ends[entry];
             ++s)
          {
            const auto [blocks, slot] = cover.find_slot(slots[s]);
            const auto [block, node]  = blocks->block_and_node(slot);
            const Pattern    &pattern = blocks->pattern;
            const std::size_t first   = blocks->slot(block, 0);
            for (const auto &[cell, vertex] : pattern.cells_at[node])
              {
                for (unsigned int v = 0; v < pattern.shape.n_vertices(); ++v)
                  {
                    const Nodes::Entry other =
                      blocks->entry(first + n_lanes * pattern.cells[cell][v]);
                    vertices[v] = positions[other];
                    values[v]   = u[other];
                  }
                corners.emplace_back(pattern.shape, vertex, vertices, values,
                                     blocks->block(block).cell);
              }
          }
      }

    private:
      void find_positions(const Blocks &blocks)
      {
        blocks.prepare_positions();
        const std::size_t n = blocks.pattern.nodes.size();
        blocks.chunks().for_each(
          [&](const std::size_t first, const std::size_t last) {
            LargeArrayOf<LanePoint> local(n + 1);
            for (std::size_t batch = first; batch < last; ++batch)
              {
                blocks.positions(batch, local.data(), local[n]);
                for (std::size_t s = 0, start = blocks.slot(batch * n_lanes, 0);
                     s < n * n_lanes; ++s)
                  for (unsigned int d = 0; d < 3 && blocks.is_home(start + s);
                       ++d)
                    positions[blocks.entry(start + s)][d] =
                      local[s / n_lanes][d][s % n_lanes] +
                      local[n][d][s % n_lanes];
              }
          });
      }

      const Cover        &cover;
      const Vector       &u;
      LargeArrayOf<Point> positions;

      /// The slots of each entry, and where they end.
      std::vector<std::uint32_t> slots;
      std::vector<std::uint32_t> ends;
    };

    /// Those of other ranks' cells at the shared nodes. A message has, for each
    /// node, their count and then their bytes.
    std::unordered_map<std::size_t, std::vector<CellCorner>>
    foreign_corners(const Nodes &nodes, const OwnCorners &own)
    {
      constexpr std::size_t length = sizeof(CellCorner) / sizeof(double);
      static_assert(std::is_trivially_copyable_v<CellCorner> &&
                    length * sizeof(double) == sizeof(CellCorner));
      Nodes::Messages         sent;
      std::vector<CellCorner> corners;
      for (const Nodes::Neighbor &neighbor : nodes.neighbors)
        {
          std::vector<double> &message = sent.emplace_back();
          for (const Nodes::Entry entry : neighbor.entries)
            {
              corners.clear();
              own.list(entry, corners);
              message.push_back(static_cast<double>(corners.size()));
              message.resize(message.size() + length * corners.size());
              std::memcpy(&message[message.size() - length * corners.size()],
                          corners.data(), sizeof(CellCorner) * corners.size());
            }
        }

      std::unordered_map<std::size_t, std::vector<CellCorner>> foreign;
      const Nodes::Messages received = nodes.exchange(sent);
      for (std::size_t n = 0; n < received.size(); ++n)
        {
          const double *at = received[n].data();
          for (const Nodes::Entry entry : nodes.neighbors[n].entries)
            for (auto count = static_cast<std::size_t>(*at++); count > 0;
                 --count, at += length)
              std::memcpy(static_cast<void *>(&foreign[entry].emplace_back()),
                          at, sizeof(CellCorner));
        }
      return foreign;
    }

    /// Whether the axes of a small simplex turn against those of its patch.
    bool is_mirrored(const Blocks                         &blocks,
                     const std::size_t                     block,
                     const std::array<Pattern::Number, 8> &cell)
    {
      const auto at = [&](const unsigned int v) {
        return reference_of(blocks.place(block, cell[v]).node, 1);
      };
      Matrix3 axes = {{{}, {}, {0, 0, 1}}};
      for (unsigned int d = 0; d < blocks.pattern.shape.dim; ++d)
        axes[d] = difference(at(d + 1), at(0));
      return determinant(axes) < 0;
    }
  } // namespace

  void for_each_cell(const Cover                                  &cover,
                     const std::function<void(const LevelCell &)> &visit)
  {
    for (const Blocks &blocks : cover.cells)
      for (std::size_t b = 0; b < blocks.size(); ++b)
        for (const std::array<Pattern::Number, 8> &nodes : blocks.pattern.cells)
          {
            LevelCell cell{blocks.pattern.shape, blocks.block(b).cell, {}};
            for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
              cell.nodes[v] = blocks.entry(blocks.slot(b, nodes[v]));
            if (cell.shape.simplex && is_mirrored(blocks, b, nodes))
              std::swap(cell.nodes[0], cell.nodes[1]);
            visit(cell);
          }
  }

  double walk_around_nodes(const Level              &level,
                           const Cover              &cover,
                           const Vector             &u,
                           const std::vector<Field> &fields,
                           const NodeWalker         &walker)
  {
    const std::vector<double> is_interior = find_interior(cover);
    const OwnCorners          own(cover, u);
    const auto                foreign = foreign_corners(cover.nodes(), own);
    const auto                list    = [&](const std::size_t        entry,
                          std::vector<CellCorner> &corners) {
      own.list(entry, corners);
      if (const auto more = foreign.find(entry); more != foreign.end())
        corners.insert(corners.end(), more->second.begin(), more->second.end());
    };
    return walk_listed_corners(level, u, fields, is_interior.data(), list,
                               walker);
  }
} // namespace excmg::patches
