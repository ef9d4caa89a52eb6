#pragma once

#include <excmg/method/level/level_transfer.h>
#include <excmg/problem/mesh/subdivision.h>

namespace excmg::patches
{
  /// A reference cell after a few refinements, with all that its blocks have in
  /// common. Nodes go by their place in the list.
  class Pattern
  {
  public:
    using Number = std::uint16_t;

    /// Each is made once, and lasts.
    static const Pattern &of(const Shape &shape, unsigned int depth);

    /// The depth at which a batch of blocks still fits the fastest caches.
    static unsigned int deepest(const Shape &cell)
    {
      return cell.dim < 3 ? 5 : cell.simplex ? 4 : 3;
    }

    const Shape                        shape;
    const unsigned int                 depth;
    const std::vector<Index>           nodes;
    std::vector<std::array<Number, 8>> cells;

    /// At each node, the linear functions of the block's own vertices.
    std::vector<std::array<double, 8>> vertex_weights;

    /// Each pair of nodes that share a cell is one coupling. Those of node p,
    /// to later nodes, go from starts[p] to starts[p + 1].
    std::vector<Number> starts;
    std::vector<Number> partners;

    /// Of each coupling: which of the steps in a cube of 3 by 3 by 3 it takes.
    static constexpr std::size_t n_directions = 27;
    std::vector<std::uint8_t>    directions;

    /// In an affine block with constant coefficients, couplings are equal if
    /// they have alike cells around them. Those are of one kind, and the first
    /// of each kind is its sample.
    std::vector<Number> kinds;
    std::vector<Number> samples;

    /// The cells that add to the samples, ascending.
    std::vector<Number> cells_of_samples;

    /// For each cell, the couplings of its vertices (1, 0), (2, 0), (2, 1), and
    /// so on.
    std::vector<Number> couplings_of_cells;

    /// For each node, the cells that have it, with its place in them.
    std::vector<std::vector<std::pair<Number, Number>>> cells_at;

    /// The shape functions and their gradients, by quadrature point and vertex.
    std::array<std::array<double, 8>, 8> values{};
    std::array<std::array<Point, 8>, 8>  gradients{};

    /// The entries of a small sparse matrix, row by row.
    struct Entry
    {
      Number row;
      Number column;

      /// Those of transfers are fractions of a power of two, and so exact.
      float value;
    };
    using Table = std::vector<Entry>;

    /// From the nodes of the pattern with one refinement less to these.
    const Table &interpolation(const Interpolation kind) const
    {
      return interpolations[static_cast<std::size_t>(kind)];
    }

    /// Where the nodes of that pattern are in this one.
    std::vector<Number> coarse_nodes;

    /// What each coupling, and each row's sum, adds to the couplings of P^T A
    /// P.
    Table galerkin_of_couplings;
    Table galerkin_of_sums;

    Pattern(const Shape &shape, unsigned int depth, const Pattern *coarse);

  private:
    Number       number_of(const Index &node) const;
    Number       coupling_of(Number a, Number b) const;
    std::uint8_t direction_of(Number p, Number q) const;
    void         list_couplings();
    void         sort_couplings_into_kinds();
    void         tabulate_shape_functions();
    Table        interpolate(const Pattern &coarse, Interpolation kind) const;
    void         tabulate_galerkin(const Pattern &coarse);

    std::vector<Number>  numbers;
    std::array<Table, 3> interpolations;
  };
} // namespace excmg::patches
