#pragma once

#include <excmg/lattice/grid/extra_nodes.h>
#include <excmg/lattice/grid/grid.h>
#include <excmg/problem/sampler.h>

namespace excmg::lattice
{
  /// A level of a domain on a rank's block: where its nodes lie, and which of
  /// them are live, that is, in no void.
  class Lattice
  {
  public:
    Lattice(const Domain &domain, unsigned int level, const Block &block);

    const Domain      &domain;
    const unsigned int level;
    const unsigned int dim;

    const Grid                        &grid() const { return *layout; }
    const std::shared_ptr<const Grid> &shared_grid() const { return layout; }

    /// The live nodes, labelled by part.
    const RowRanges &live() const { return live_nodes; }

    /// The position of the point at a fraction of a cell, along one axis.
    double coordinate(const unsigned int d,
                      const std::int64_t cell,
                      const double       fraction = 0) const
    {
      return planes[d][cell] + (fraction == 0 || d >= dim ?
                                  0 :
                                  fraction * grid().axis(d).widths[cell]);
    }
    Point position(const Index &cell, const Point &fraction = {}) const
    {
      return {coordinate(0, cell[0], fraction[0]),
              coordinate(1, cell[1], fraction[1]),
              coordinate(2, cell[2], fraction[2])};
    }

    const ExtraNodes &extra_nodes() const { return extras; }

    /// The place of an entry's node, and the corners that the node is of live
    /// cells, as bits.
    Index        node_of(std::size_t entry) const;
    unsigned int corners_of(std::size_t entry) const;

    /// One of the live cells that have an entry's node.
    Index cell_of(std::size_t entry) const;

    /// The entry of the lattice's own node, which at a pinch is that of side 0.
    std::size_t entry_of(const Index &node) const
    {
      return grid().offset(node[1], node[2]) + node[0];
    }

    /// Where in its row a cell finds its corner @p c, and the entry of that.
    long        column_of(const Index &cell, unsigned int c) const;
    std::size_t entry_of(const Index &cell, const unsigned int c) const
    {
      const Index node = corner(cell, c);
      return grid().offset(node[1], node[2]) +
             (domain.pinches().any() ? column_of(cell, c) : node[0]);
    }

    /// The entry of a node as a cube of @p size cells from @p first on has it.
    /// The cube lies in one coarse cell.
    std::size_t
    entry_in(const Index &first, std::int64_t size, const Index &node) const;

    std::int64_t coarse_cell(const Index &cell) const
    {
      return flatten({cell[0] >> level, cell[1] >> level, cell[2] >> level},
                     coarse_cells);
    }

    /// Whether a cell lies in the box and in no void.
    bool is_live(const Index &cell) const;
    bool row_has_live_cells(const std::int64_t j, const std::int64_t k) const
    {
      return live_coarse_rows[(j >> level) + coarse_cells[1] * (k >> level)];
    }

    /// The boundary that a face of a cell lies on, if there is one.
    std::optional<unsigned int> boundary_of(const Index &cell,
                                            unsigned int face) const;

    /// The live cell around a node that has the highest number, if there is
    /// any.
    std::optional<Index> live_cell_at(const Index &node) const;

    /// The first coarse cell of each coarse row that touches a row of nodes.
    std::vector<std::int64_t> coarse_rows_at(std::int64_t j,
                                             std::int64_t k) const;

    /// The block's cells, or its nodes, that lie on a coarse face: the first
    /// and one past the last.
    std::pair<Index, Index> cells_on(const Face &face) const
    {
      return range_on(face, false);
    }
    std::pair<Index, Index> nodes_on(const Face &face) const
    {
      return range_on(face, true);
    }

    /// Prepares a sampler for rows of nodes, and samples one.
    void set_node_row(Sampler &sampler) const;
    void sample_node_row(Sampler      &sampler,
                         const Row    &row,
                         const double *u = nullptr) const;

  private:
    std::pair<Index, Index> range_on(const Face &face, bool of_nodes) const;
    void                    find_live_nodes(Grid &grid);
    void                    add_live_nodes(const Row &row);

    std::array<std::vector<double>, 3> planes;
    Index                              coarse_cells;
    std::vector<bool>                  live_coarse_rows;
    ExtraNodes                         extras;
    std::shared_ptr<const Grid>        layout;
    RowRanges                          live_nodes;
  };

  /// Calls visit(i) for each i with begin <= i < end, with x fastest.
  template <typename Visit>
  void for_each_index(const Index &begin, const Index &end, const Visit &visit)
  {
    for (std::int64_t k = begin[2]; k < end[2]; ++k)
      for (std::int64_t j = begin[1]; j < end[1]; ++j)
        for (std::int64_t i = begin[0]; i < end[0]; ++i)
          visit(Index{i, j, k});
  }

  /// The shape function of corner @p c of the unit cell.
  inline double
  shape_value(const unsigned int dim, const unsigned int c, const Point &point)
  {
    double value = 1;
    for (unsigned int d = 0; d < dim; ++d)
      value *= (c >> d & 1U) != 0 ? point[d] : 1 - point[d];
    return value;
  }
} // namespace excmg::lattice
