#include <excmg/lattice/postprocess/cells.h>

namespace excmg::lattice
{
  namespace
  {
    /// Every so many planes of a block, and both of its ends.
    std::vector<std::int64_t> sampled_planes(const Extent      &extent,
                                             const std::int64_t step)
    {
      std::vector<std::int64_t> planes;
      for (std::int64_t node = extent.first; node <= extent.last; ++node)
        if (node % step == 0 || node == extent.first || node == extent.last)
          planes.push_back(node);
      return planes;
    }

    bool is_live_node(const Lattice &lattice, const Index &node)
    {
      for (unsigned int c = 0; c < 1U << lattice.dim; ++c)
        if (lattice.is_live(Lattice::cell_at(node, c)))
          return true;
      return false;
    }
  } // namespace

  Piece make_piece(const Lattice                     &lattice,
                   const std::vector<const Vector *> &vectors,
                   const double                       most_nodes)
  {
    const Grid        &grid = lattice.grid();
    const Shape        shape{lattice.dim, false};
    const std::int64_t step =
      std::max(1L, std::lround(std::ceil(std::pow(
                     grid.space()->n_nodes / most_nodes, 1. / lattice.dim))));

    std::array<std::vector<std::int64_t>, 3> planes;
    Index                                    n_nodes{};
    Index                                    n_cells{};
    for (unsigned int d = 0; d < 3; ++d)
      {
        planes[d]  = sampled_planes(grid.axis(d), step);
        n_nodes[d] = static_cast<std::int64_t>(planes[d].size());
        n_cells[d] = d < lattice.dim ? n_nodes[d] - 1 : n_nodes[d];
      }
    const auto node_at = [&](const Index &i) {
      return Index{planes[0][i[0]], planes[1][i[1]], planes[2][i[2]]};
    };

    Piece                     piece;
    std::vector<std::int32_t> numbers(product(n_nodes), -1);
    std::vector<std::size_t>  entries;
    const auto                room = static_cast<std::size_t>(
      std::min(static_cast<double>(product(n_nodes)), grid.space()->n_nodes));
    piece.connectivity.reserve(room * shape.n_vertices());
    piece.points.reserve(room);
    entries.reserve(room);
    for_each_index({0, 0, 0}, n_cells, [&](const Index &i) {
      const Index low    = node_at(i);
      const Index high   = node_at(corner(i, shape.n_vertices() - 1));
      const Index middle = {(low[0] + high[0]) / 2, (low[1] + high[1]) / 2,
                            (low[2] + high[2]) / 2};
      bool        shown  = lattice.is_live(middle);
      for (unsigned int c = 0; c < shape.n_vertices() && step > 1; ++c)
        shown = shown && is_live_node(lattice, node_at(corner(i, c)));
      if (!shown)
        return;
      piece.shapes.push_back(shape);
      piece.materials.push_back(static_cast<std::int32_t>(
        lattice.domain.material(lattice.coarse_cell(middle))));
      for (unsigned int c = 0; c < shape.n_vertices(); ++c)
        {
          std::int32_t &number = numbers[flatten(corner(i, c), n_nodes)];
          if (number < 0)
            {
              number = static_cast<std::int32_t>(entries.size());
              entries.push_back(lattice.entry_of(node_at(corner(i, c))));
              piece.points.push_back(lattice.position(node_at(corner(i, c))));
            }
          piece.connectivity.push_back(number);
        }
    });

    piece.values.resize(vectors.size());
    Chunks(vectors.size(), entries.size())
      .for_each([&](const std::size_t first, const std::size_t last) {
        for (std::size_t v = first; v < last; ++v)
          {
            piece.values[v].reserve(entries.size());
            for (const std::size_t entry : entries)
              piece.values[v].push_back((*vectors[v])[entry]);
          }
      });
    return piece;
  }
} // namespace excmg::lattice
