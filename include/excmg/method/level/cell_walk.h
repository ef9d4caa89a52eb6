#pragma once

#include <excmg/algebra/vector.h>
#include <excmg/problem/sampler.h>

namespace excmg
{
  /// A cell of a level. Its nodes are entries of a vector, in the order of the
  /// shape's vertices. Numbers past a vector's end stand for ghost nodes.
  struct LevelCell
  {
    Shape                      shape;
    std::int64_t               coarse_cell;
    std::array<std::size_t, 8> nodes;
  };

  /**
   * A walk over nodes, some consecutive ones at a time, with all cells that
   * meet at each of them, also those of other ranks. Every array has one number
   * for each of those nodes, so that the loops over them vectorize.
   */
  class CellsAroundNodes
  {
  public:
    /// One of the cells at each node, as seen from that corner.
    struct Corner
    {
      /// One over the Jacobian's determinant, and zero at a node that has no
      /// such cell. On a box, this average of the gradients is the slope of the
      /// parabola through three nodes, on any spacing.
      const double *weight;

      /// Of the finite element function, along the axes that the problem has.
      std::array<const double *, 3> gradient;
    };

    /// A field is sampled this far inside the reference cell, so that one that
    /// jumps at a face has the cell's own value.
    static constexpr double inset = 1e-6;

    virtual ~CellsAroundNodes() = default;

    /// Moves to the first nodes, and then to the next. False at the end.
    virtual bool next() = 0;

    /// The nodes are the entries from @p first on.
    std::size_t         first   = 0;
    long                n_nodes = 0;
    std::vector<Corner> corners;

    /// 1 at a node that is on no boundary of the domain and no contact, and
    /// else 0.
    const double *is_interior = nullptr;

    /// These two may save work. The first tells that the corners, their weights
    /// and is_interior are as they were for the last nodes, and only the
    /// gradients' values are new. The second is false if no node here is one of
    /// the level below.
    bool repeats_weights       = false;
    bool may_have_coarse_nodes = true;

    /// The walk's fields, unchecked: at the nodes, or just inside one of their
    /// cells. Both take u at the nodes.
    virtual Sampler &sample_at_nodes()                 = 0;
    virtual Sampler &sample_inside(std::size_t corner) = 0;
  };

  /// Takes a walk to its end, and may add something up on the way.
  using NodeWalker = std::function<double(CellsAroundNodes &)>;

  /// The way through an engine's cells. The flux, the errors of the gradient
  /// and the output are written over this, once for all engines.
  class CellWalk
  {
  public:
    virtual ~CellWalk() = default;

    /// Visits the cells that this rank writes. To stay below @p most_nodes, an
    /// engine may join cells into larger ones.
    virtual void for_each_cell(
      double                                        most_nodes,
      const std::function<void(const LevelCell &)> &visit) const = 0;

    /// The values of a vector at the ghost nodes of those cells. Collective.
    virtual std::vector<double> ghost_values(const Vector & /*v*/) const
    {
      return {};
    }

    /// Divides all nodes that a vector has an entry for among walks, which run
    /// on several threads. A node that a walk does not call interior may come
    /// again in a later walk, which then is the one that counts. Returns the
    /// sum of the walkers' results on all ranks. Collective.
    virtual double walk_around_nodes(const Vector             &u,
                                     const std::vector<Field> &fields,
                                     const NodeWalker &walker) const = 0;
  };
} // namespace excmg
