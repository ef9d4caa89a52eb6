#include <excmg/base/assertion.h>
#include <excmg/lattice/grid/macro_mesh.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <cmath>

namespace excmg::lattice
{
  MacroMesh::MacroMesh(const Box          &box,
                       const unsigned int  finest,
                       const Communicator &communicator)
    : box(box)
    , communicator(communicator)
  {
    choose_cuts(finest);
    if (product(n_blocks) > 1)
      deal_out_blocks();
  }

  void MacroMesh::choose_cuts(const unsigned int finest)
  {
    // One rank solves such a level in a fraction of a second.
    constexpr std::int64_t most_uncut_nodes = 300000;
    const std::int64_t     n_ranks          = communicator.size();
    double                 fewest_rows      = INFINITY;
    for (unsigned int level = 0;
         level == 0 || (level + 2 <= finest &&
                        product(box.nodes(level + 1)) <= most_uncut_nodes);
         ++level)
      {
        const Index cells = box.cells(level);
        const auto  rows  = [&](const unsigned int d, const std::int64_t n) {
          const std::int64_t longest = (cells[d] + n - 1) / n;
          return d < box.dim() ? std::ldexp(static_cast<double>(longest),
                                              static_cast<int>(finest - level)) +
                                   1 :
                                   1;
        };
        for (std::int64_t ny = 1; ny <= std::min(n_ranks, cells[1]); ++ny)
          {
            const std::int64_t nz     = std::min(n_ranks / ny, cells[2]);
            const double       n_rows = rows(1, ny) * rows(2, nz);
            // A finer cut leaves more levels whole, so it must gain something.
            constexpr double worthwhile_share = 0.9;
            if (n_rows <
                fewest_rows * (level == cut_level ? 1 : worthwhile_share))
              {
                fewest_rows = n_rows;
                cut_level   = level;
                n_blocks    = {1, ny, nz};
              }
          }
      }
  }

  void MacroMesh::deal_out_blocks()
  {
    dealii::parallel::distributed::Triangulation<2> mesh(communicator.get());
    dealii::GridGenerator::subdivided_hyper_rectangle(
      mesh,
      {static_cast<unsigned int>(n_blocks[1]),
       static_cast<unsigned int>(n_blocks[2])},
      {0., 0.},
      {static_cast<double>(n_blocks[1]), static_cast<double>(n_blocks[2])});
    for (const auto &cell : mesh.active_cell_iterators())
      if (cell->is_locally_owned())
        {
          EXCMG_ASSERT(!own_block, "A rank gets at most one block.");
          own_block = {0, std::lround(cell->vertex(0)[0]),
                       std::lround(cell->vertex(0)[1])};
          for (const unsigned int f : cell->face_indices())
            if (!cell->at_boundary(f))
              neighbors[1 + f / 2][f % 2] =
                static_cast<int>(cell->neighbor(f)->subdomain_id());
        }
  }

  bool MacroMesh::is_cut(const unsigned int level) const
  {
    return product(n_blocks) > 1 && (cut_level == 0 || level >= cut_level + 2);
  }

  Block MacroMesh::whole(const unsigned int level) const
  {
    Block block;
    for (unsigned int d = 0; d < 3; ++d)
      {
        Extent &extent = block.axes[d];
        extent.widths  = box.axis(d).widths(level);
        extent.n_nodes = box.axis(d).n_nodes(level);
        extent.last    = extent.n_nodes - 1;
      }
    return block;
  }

  Block MacroMesh::block(const unsigned int level) const
  {
    Block block        = whole(level);
    block.communicator = communicator;
    if (!is_cut(level) && communicator.rank() > 0)
      block.axes[1].last = -1;
    for (unsigned int d = 0; d < 3 && is_cut(level); ++d)
      if (Extent &extent = block.axes[d]; n_blocks[d] > 1)
        {
          const auto plane = [&](const std::int64_t b) {
            return (box.cells(cut_level)[d] * b / n_blocks[d])
                   << (level - cut_level);
          };
          for (std::int64_t b = 1; b < n_blocks[d]; ++b)
            extent.cuts.push_back(plane(b));
          extent.first     = own_block ? plane((*own_block)[d]) : 0;
          extent.last      = own_block ? plane((*own_block)[d] + 1) : -1;
          extent.neighbors = neighbors[d];
        }
    return block;
  }
} // namespace excmg::lattice
