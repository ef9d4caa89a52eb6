#pragma once

#include <excmg/lattice/kernels/kernel.h>

#include <optional>

namespace excmg::lattice
{
  /**
   * How strongly a matrix ties the nodes of some rows to the planes below and
   * above them along an axis: -sum(a_ij) over each of those. If the lower plane
   * is 1 and the upper 0, these pulls hold a node at a value w, which is the
   * weight that keeps the flux continuous.
   *
   * Along a line axis, the nodes pull at each other too. Weights that differed
   * where that coupling is strong would give the interpolant a large energy.
   */
  class Pulls
  {
  public:
    /// Rows of class 0 take no part, and all others have a class of their own.
    /// Collective.
    Pulls(const Grid                       &grid,
          const Kernel                     &kernel,
          unsigned int                      axis,
          const std::vector<std::uint32_t> &classes,
          std::optional<unsigned int>       line_axis);

    /// Calls use(row, w - linear) for each row. Nodes that nothing pulls keep
    /// their @p linear weight. Collective.
    using Use = std::function<void(const Row &, const float *)>;
    void balance(const RowTable<float> &linear, const Use &use) const;

  private:
    void balance_lines(const RowTable<float> &linear, const Use &use) const;

    const Grid                       &grid;
    const std::vector<std::uint32_t> &classes;
    const std::optional<unsigned int> line_axis;
    Diagonal                          down;
    Diagonal                          up;

    /// Minus the pull to the next node of the line.
    std::optional<Diagonal> along;
  };
} // namespace excmg::lattice
