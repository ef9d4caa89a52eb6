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
  } // namespace

  void for_each_cell(const Lattice                                &lattice,
                     const double                                  most_nodes,
                     const std::function<void(const LevelCell &)> &visit)
  {
    const Grid        &grid = lattice.grid();
    const Shape        shape{lattice.dim, false};
    const std::int64_t step =
      std::max(1L, std::lround(std::ceil(std::pow(
                     grid.space()->n_nodes / most_nodes, 1. / lattice.dim))));

    std::array<std::vector<std::int64_t>, 3> planes;
    Index                                    n_cells{};
    for (unsigned int d = 0; d < 3; ++d)
      {
        planes[d]  = sampled_planes(grid.axis(d), step);
        n_cells[d] = static_cast<std::int64_t>(planes[d].size()) -
                     (d < lattice.dim ? 1 : 0);
      }
    const auto node_at = [&](const Index &i) {
      return Index{planes[0][i[0]], planes[1][i[1]], planes[2][i[2]]};
    };

    for_each_index({0, 0, 0}, n_cells, [&](const Index &i) {
      const Index low    = node_at(i);
      const Index high   = node_at(corner(i, shape.n_vertices() - 1));
      const Index middle = {(low[0] + high[0]) / 2, (low[1] + high[1]) / 2,
                            (low[2] + high[2]) / 2};
      if (!lattice.is_live(middle))
        return;
      LevelCell cell{shape, lattice.coarse_cell(middle), {}};
      for (unsigned int c = 0; c < shape.n_vertices(); ++c)
        {
          const Index node = node_at(corner(i, c));
          if (step > 1 && !lattice.live_cell_at(node))
            return;
          cell.nodes[c] =
            step > 1 ? lattice.entry_of(node) : lattice.entry_of(low, c);
        }
      visit(cell);
    });
  }
} // namespace excmg::lattice
