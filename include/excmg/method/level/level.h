#pragma once

#include <excmg/method/level/cell_walk.h>
#include <excmg/method/level/level_transfer.h>
#include <excmg/method/level/operator.h>
#include <excmg/problem/problem.h>

namespace excmg
{
  /// One entry of a vector, with a factor.
  struct Weight
  {
    std::size_t entry;
    double      value;
  };

  /// The same for one of several places.
  struct PlacedWeight
  {
    std::size_t place;
    std::size_t entry;
    double      value;
  };

  /// A junction is a node where several Dirichlet boundaries meet. This is what
  /// one of them contributes there.
  struct JunctionTerm
  {
    std::size_t  entry;
    unsigned int boundary;

    /// Its part of the integral of the node's shape function over all of them.
    double fraction;

    /// This rank's terms of the integral of (K grad u) . n times that function.
    double flux;
  };

  /// Where a node lies, and a coarse cell of the domain that it touches.
  struct NodePlace
  {
    Point        position;
    std::int64_t coarse_cell;
  };

  /// Values at consecutive nodes. Those of a box are numbered with x fastest.
  struct Segment
  {
    std::int64_t  first_node;
    std::size_t   n_nodes;
    const double *values;
  };

  /**
   * The finite elements of one level, in whole vectors: all that the method
   * asks of an engine. A level knows the domain but no equation, so it serves
   * many. Every call is collective, except place(). Where a call takes a vector
   * u beside fields, it is the u of their formulas.
   */
  class Level : public LevelTransfer, public CellWalk
  {
  public:
    Level(const Domain &domain, const unsigned int number)
      : domain(domain)
      , number(number)
    {
    }

    const Domain      &domain;
    const unsigned int number;

    /// All nodes, labelled by their part of the domain. No range, here or
    /// below, has both owned entries and others.
    virtual const IndexRanges &nodes() const = 0;

    virtual NodePlace place(std::size_t entry) const = 0;

    /// The nodes that an equation's Dirichlet conditions fix, labelled by the
    /// boundary that gives their value. The result lasts as long as the level.
    virtual const IndexRanges &fixed_nodes(const Equation &equation) const = 0;

    /// The matrix of an equation, with those fixed nodes.
    virtual std::unique_ptr<Operator> discretize(const Equation &equation,
                                                 const Vector   *u) const = 0;

    /// That of a linear equation, for a caller that takes only a few products
    /// and leaves the rest to Operator::twin().
    virtual std::unique_ptr<Operator>
    discretize_for_multigrid(const Equation &equation) const
    {
      return discretize(equation, nullptr);
    }

    /// The integrals of a field times each shape function.
    virtual Vector integrate(const Field &field, const Vector *u) const = 0;

    /// Whether that takes no longer than to read its result back.
    virtual bool integrates_at_once(const Field & /*field*/) const
    {
      return false;
    }

    /// The integral of field b over boundary b, for each b. If there is a
    /// @p load, adds to it those of the fields times each shape function.
    virtual std::vector<double>
    integrate_boundaries(const std::vector<Field> &fields,
                         const Vector             *u,
                         Vector                   *load) const = 0;

    /// Adds one of an equation's own.
    virtual void add_point_source(const PointSource &source,
                                  const Equation    &equation,
                                  const Vector      *u,
                                  Vector            &load) const;

    virtual std::vector<JunctionTerm> junction_terms(const Equation &equation,
                                                     const Vector &u) const = 0;

    /// The values of a field at the nodes.
    virtual Vector sample(const Field &field) const = 0;

    /// This rank's weights for interpolating at a location, from the nodes in
    /// its cell of @p depth levels below. Depth 0 gives the shape functions.
    virtual std::vector<Weight> weights(const Location &location,
                                        unsigned int    depth) const = 0;

    /// Those of many places, without the zeros.
    virtual std::vector<PlacedWeight>
    weights_at(const std::vector<Location> &places, unsigned int depth) const;

    /// This rank's values. On a box, those at a pinch are of side 0. On another
    /// mesh, an engine that has them numbers the nodes as NodeNumbers does.
    virtual std::vector<Segment> segments(const Vector &v) const = 0;

    /// For each entry, a number that its node has on any count of ranks, and no
    /// other node has. It is negative for an entry that stands for none.
    virtual std::vector<std::int64_t> node_numbers() const = 0;
  };

  /// An engine: the maker and owner of a domain's levels.
  class Hierarchy
  {
  public:
    virtual ~Hierarchy() = default;

    /// Builds it, and those below it, on first use.
    const Level &level(unsigned int number);

  private:
    /// Builds the next level, starting with level 0.
    virtual const Level &refine() = 0;

    std::vector<const Level *> built;
  };

  /// The least and the greatest value at a node.
  std::pair<double, double> value_range(const Level &level, const Vector &u);

  /// The Dirichlet values at an equation's fixed nodes, in their order.
  std::vector<double> fixed_values(const Level    &level,
                                   const Equation &equation);
} // namespace excmg
