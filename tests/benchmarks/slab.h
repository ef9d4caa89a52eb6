#pragma once

#include <functional>

#include "driver.h"
#include "problems.h"

namespace benchmark
{
  using Index = std::array<int, 3>;
  using Field = std::function<double(const Point &)>;

  /// -div(diag(diffusion) grad u) + reaction u = source.
  struct Equation
  {
    std::function<Point(const Point &)> diffusion;
    double                              reaction = 0;
    Field                               source;
    Field                               fixed_value;
  };

  /// A free node's equation, with the fixed values moved into the load.
  struct Row
  {
    std::array<double, 27> stencil{};
    double                 load = 0;
  };

  /// The neighbour that an entry of a stencil multiplies.
  inline Index neighbor(const Index &node, const int entry)
  {
    return {node[0] + entry % 3 - 1, node[1] + entry / 3 % 3 - 1,
            node[2] + entry / 9 - 1};
  }

  /// The nodes between two corners, both included.
  struct Block
  {
    Index first;
    Index last;

    int  length(const int d) const { return last[d] - first[d] + 1; }
    int  size() const { return length(0) * length(1) * length(2); }
    bool holds(const Index &node) const
    {
      return first[0] <= node[0] && node[0] <= last[0] && first[1] <= node[1] &&
             node[1] <= last[1] && first[2] <= node[2] && node[2] <= last[2];
    }

    /// Goes along x fastest, as hypre does.
    template <typename Visit>
    void for_each(const Visit &visit) const
    {
      for (int k = first[2]; k <= last[2]; ++k)
        for (int j = first[1]; j <= last[1]; ++j)
          for (int i = first[0]; i <= last[0]; ++i)
            visit(Index{i, j, k});
    }
  };

  /// This rank's share of the Q1 elements on a uniform box. The cuts go across
  /// y, along which SPE10's cells are weakly coupled.
  class Slab
  {
  public:
    using Receiver =
      std::function<void(const Block &plane, const std::vector<Row> &rows)>;

    Slab(const Index &cells, const Point &extent, const Block &free);

    Point  position(const Index &node) const;
    double n_nodes() const { return Block{{0, 0, 0}, cells}.size(); }

    /// Hands over the owned rows a plane at a time, so that the peak memory is
    /// the solver's own.
    void assemble(const Equation &equation, const Receiver &receive) const;

    const Index cells;
    const Point spacing;
    const Block free;
    const Block owned;
  };

  /// report(), between the start and the end of MPI and hypre.
  int report_with_hypre(Figures (*run)(const Arguments &),
                        int    argc,
                        char **argv);
} // namespace benchmark
