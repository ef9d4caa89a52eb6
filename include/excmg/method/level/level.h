#pragma once

#include <excmg/output/flux.h>
#include <excmg/method/level/operator.h>
#include <excmg/output/piece.h>
#include <excmg/method/level/index_ranges.h>
#include <excmg/problem/problem.h>
#include <excmg/problem/sampler.h>

namespace excmg
{
  /// One entry of a vector, with a factor.
  struct Weight
  {
    std::size_t entry;
    double      value;
  };

  /// What one of several `Value` boundaries has of a node that they share.
  struct Share
  {
    std::size_t  entry;
    unsigned int boundary;

    /// Its part of the integral of the node's shape function over all of them.
    double fraction;

    /// This rank's terms of the integral of (K grad u) . n times that function.
    double flux;
  };

  enum class Interpolation
  {
    linear,

    /// Inside each cell of the level below the coarse one.
    quadratic,
    serendipity
  };

  /**
   * The finite elements of one level, in whole vectors: all that the method
   * asks of an engine. Every call is collective. Where a call takes a vector u
   * beside fields, it is the u of their formulas.
   */
  class Level
  {
  public:
    virtual ~Level() = default;

    virtual const std::shared_ptr<const Space> &space() const = 0;

    /// The nodes by their part of the domain, and the fixed ones by the
    /// boundary that gives their value. Both ascend, and no run has owned and
    /// other entries.
    virtual const std::vector<Run> &nodes() const       = 0;
    virtual const std::vector<Run> &fixed_nodes() const = 0;

    /// The position of one of this rank's entries.
    virtual Point position(std::size_t entry) const = 0;

    virtual std::unique_ptr<Operator> discretize(const Equation &equation,
                                                 const Vector   *u) const = 0;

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

    /// The boundaries' values at the fixed nodes, in the order of their runs.
    virtual std::vector<double>
    fixed_values(const Equation &equation) const = 0;

    virtual std::vector<Share> shares(const Equation &equation,
                                      const Vector   &u) const = 0;

    /// The values of a field at the nodes.
    virtual Vector sample(const Field &field) const = 0;

    /// This rank's weights for interpolating at a location, from the nodes in
    /// its cell of @p depth levels below. Depth 0 gives the shape functions.
    virtual std::vector<Weight> weights(const Location &location,
                                        unsigned int    depth) const = 0;

    /// From the level below, and to it: by taking the values at its nodes, or
    /// by the transpose of linear interpolation.
    virtual Vector interpolate(const Vector &coarse,
                               Interpolation kind) const = 0;
    virtual Vector inject(const Vector &fine) const      = 0;
    virtual Vector restrict(const Vector &fine) const    = 0;

    virtual AveragedFlux averaged_flux(const Equation &equation,
                                       const Vector   &u) const = 0;

    /// @p coarse is the solution of the level below, if there is one.
    virtual GradientErrors gradient_errors(const std::array<Formula, 3> &exact,
                                           const Vector                 &u,
                                           const Vector *coarse) const = 0;

    /// This rank's cells, with the given vectors at their points. An engine
    /// may leave out planes of nodes to stay below @p most_nodes.
    virtual Piece piece(const std::vector<const Vector *> &vectors,
                        double most_nodes) const = 0;

    /// This rank's values on a box.
    virtual std::vector<Segment> segments(const Vector &v) const = 0;
  };

  /// An engine: the maker and owner of a problem's levels.
  class Hierarchy
  {
  public:
    virtual ~Hierarchy() = default;

    /// Builds the next level, starting with level 0.
    virtual const Level &refine() = 0;
  };

  /// The least and the greatest value at a node.
  std::pair<double, double> value_range(const Level &level, const Vector &u);

  /// Level::fixed_values(), given a function that adds an entry's node to a
  /// list.
  std::vector<double> sample_fixed_nodes(
    const Domain                                     &domain,
    const Equation                                   &equation,
    const std::vector<Run>                           &fixed,
    const Communicator                               &communicator,
    const std::function<void(std::size_t, Points &)> &add_node);

} // namespace excmg
