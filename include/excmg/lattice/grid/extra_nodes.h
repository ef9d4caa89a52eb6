#pragma once

#include <excmg/lattice/grid/block.h>
#include <excmg/problem/domain.h>

#include <map>

namespace excmg::lattice
{
  /// A node on another side of a pinch than side 0, whose node is the lattice's
  /// own. See Pinches.
  struct ExtraNode
  {
    /// Its place along x.
    std::int64_t i;
    unsigned int side;

    /// Bit c is set if it is corner c of a cell.
    unsigned int corners;
  };

  /// The extra nodes of a level, in the rows of a block and in those next to
  /// it.
  class ExtraNodes
  {
  public:
    ExtraNodes(const Domain &domain, unsigned int level, const Block &block);

    /// By (j, k). A row's nodes ascend along x.
    using Rows =
      std::map<std::pair<std::int64_t, std::int64_t>, std::vector<ExtraNode>>;
    const Rows &rows() const { return by_row; }

    const std::vector<ExtraNode> &in_row(std::int64_t j, std::int64_t k) const;

  private:
    Rows by_row;
  };

  /// The most extra nodes that a row of the whole box has.
  double most_extra_nodes(const Domain &domain, unsigned int level);

  /// The cells of a level that touch a pinch from another side than side 0,
  /// each once.
  std::vector<Index> cells_beyond_pinches(const Domain &domain,
                                          unsigned int  level);
} // namespace excmg::lattice
