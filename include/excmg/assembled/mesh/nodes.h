#pragma once

#include <excmg/method/level/level.h>

namespace dealii::Utilities::MPI
{
  class Partitioner;
}

namespace excmg::assembled
{
  /// A rank's nodes on one level. Local numbers count the owned ones, and then
  /// the ghosts: the other nodes of its cells and of their neighbours.
  struct Nodes
  {
    std::shared_ptr<const Space>                               space;
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;

    /// By local number.
    std::vector<Point>        positions;
    std::vector<std::int64_t> coarse_cells;

    /// Of the owned nodes. See Level.
    IndexRanges by_part;

    /// The level below, and the linear interpolation from it.
    const Nodes        *below        = nullptr;
    const SparseMatrix *prolongation = nullptr;

    unsigned int dim = 0;

    std::size_t size() const { return positions.size(); }

    /// The values of a vector by local number. Empty for no vector.
    std::vector<double> with_ghosts(const Vector *v) const;

    /// Adds terms that are listed by local number to the owners' entries.
    void add_terms(const std::vector<double> &terms, Vector &v) const;

    /// The greatest of all ranks' values, by local number.
    std::vector<double> greatest(const std::vector<double> &values) const;
  };

  /// The nodes that an equation's Dirichlet conditions fix.
  struct FixedNodes
  {
    /// By local number, and the owned ones as in Level::fixed_nodes().
    std::vector<bool> is_fixed;
    IndexRanges       owned;

    /// Those of the level below, for multigrid.
    const FixedNodes *below = nullptr;
  };
} // namespace excmg::assembled
