#pragma once

#include <excmg/voxels/cell_forces.h>
#include <excmg/voxels/network.h>

namespace excmg::voxels
{
  /**
   * The Q1 matrix on path cells, with a node for each side of a pinch. It
   * stores no entry, and only the first nodes of each run of cells along x. Its
   * vectors w stand for the potential x_axis + w. They are zero where that is
   * fixed, and with periodic sides a ground holds one node of each cluster.
   */
  class Elements : public Network
  {
  public:
    explicit Elements(std::shared_ptr<const PathCells> cells);

    const std::shared_ptr<const PathCells> cells;

    using Corners = voxels::Corners;

    /// Calls visit(cell, index, corners) for all cells, in order.
    template <typename Visit>
    void for_each_cell(const Visit &visit) const
    {
      for (std::size_t layer = 0; layer < layers.size(); ++layer)
        for_each_in(layer, visit);
    }

    /// Returns the energy of the potential, and sets @p r to its residual.
    double evaluate(unsigned int axis, const Vector &w, Vector &r) const;

    /// The integral of grad u . K grad v for two such potentials.
    double product(unsigned int  axis_u,
                   const Vector &u,
                   unsigned int  axis_v,
                   const Vector &v) const;

    /// Those of the cells, as the vertex rule would weigh them. A step has the
    /// same energy on both. Even ones are visited by threads that share no
    /// block of nodes.
    template <typename Visit>
    void for_each_edge(const Visit &visit) const;

    double apply(Vector &dst, const Vector &src) const override;
    void   residual(Vector &r, const Vector &b, const Vector &x) const override;
    void   residual(FloatVector       &r,
                    const FloatVector &b,
                    const FloatVector &x) const override;
    void   relax(Vector       &dst,
                 const Vector &b,
                 const Vector &x,
                 double        weight) const override;
    void   relax(FloatVector       &dst,
                 const FloatVector &b,
                 const FloatVector &x,
                 double             weight) const override;
    const Diagonal           &inverse_bound() const override;
    std::optional<Coarsening> coarsen() const override;
    bool                      is_small() const override { return false; }

  private:
    /// Each cell starts where the last one ends, and ends on the nodes after
    /// those.
    struct Run
    {
      Corners               first;
      std::array<Number, 3> index;
      Number                cell;
      Number                length;
    };

    template <typename Visit>
    void for_each_in(std::size_t layer, const Visit &visit) const;

    template <typename Visit>
    static void for_each_in(const Run &run, const Visit &visit);

    /// The sum of term(runs of a layer), or of term(cell, index, corners), on
    /// threads that share no node.
    template <typename Term>
    double sum_over_layers(const Term &term) const;
    template <typename Term>
    double sum_over_cells(const Term &term) const;

    /// Adds a multiple of A x, and returns x^T A x.
    template <typename Value>
    double add_multiple(Value *dst, Value factor, const Value *x) const;

    /// dst = b - A x, or with a @p weight, x + weight B^-1 (b - A x).
    template <typename Value>
    void sweep(Value                *dst,
               const Value          *b,
               const Value          *x,
               std::optional<double> weight) const;

    LargeArrayOf<Number> number_nodes(const std::vector<std::uint8_t> &stars);

    /// The runs of each layer of cells along the last axis.
    std::vector<std::vector<Run>>   layers;
    std::vector<Number>             grounded;
    mutable std::optional<Diagonal> bound;
  };

  template <typename Visit>
  void Elements::for_each_in(const std::size_t layer, const Visit &visit) const
  {
    for (const Run &run : layers[layer])
      for_each_in(run, visit);
  }

  template <typename Visit>
  void Elements::for_each_in(const Run &run, const Visit &visit)
  {
    Corners corners = run.first;
    Index   index   = {run.index[0], run.index[1], run.index[2]};
    for (Number cell = run.cell, end = run.cell + run.length; cell < end;
         ++cell, ++index[0])
      {
        visit(cell, index, corners);
#pragma GCC unroll 4
        for (unsigned int c = 0; c < 8; c += 2)
          corners[c] = corners[c + 1]++;
      }
  }

  template <typename Visit>
  void Elements::for_each_edge(const Visit &visit) const
  {
    const unsigned int dim     = cells->mask.dim;
    const auto         in_cell = [&](const Number   cell, const Index &,
                             const Corners &corners) {
#pragma GCC unroll 3
      for (unsigned int d = 0; d < 3; ++d)
        if (d < dim)
          {
            const float weight = as_weight(cells->conductance(cell, d) / 4);
#pragma GCC unroll 8
            for (unsigned int c = 0; c < 8; ++c)
              if ((c >> d & 1U) == 0 && corners[c] != corners[c | 1U << d])
                visit(corners[c], corners[c | 1U << d], d, weight);
          }
    };
    if (!is_even)
      return for_each_cell(in_cell);

    // Blocks reach across two layers, so slabs of this many keep threads well
    // apart. The last slab may wrap around.
    constexpr std::size_t thickness = 8;
    const std::size_t     n_slabs =
      std::max<std::size_t>(layers.size() / thickness, 1) - 1;
    const auto in_layers = [&](const std::size_t first,
                               const std::size_t last) {
      for (std::size_t layer = first; layer < last; ++layer)
        for_each_in(layer, in_cell);
    };
    Chunks(n_slabs, cells->size() / (n_slabs + 1))
      .for_each_apart([&](const std::size_t first, const std::size_t last) {
        in_layers(first * thickness, last * thickness);
      });
    in_layers(n_slabs * thickness, layers.size());
  }
} // namespace excmg::voxels
