#pragma once

#include <excmg/method/level/level.h>
#include <excmg/method/periodic/seam.h>

#include <map>

namespace excmg::periodic
{
  /// An engine's level with its periodic faces joined. Each call unfolds its
  /// vectors, asks the engine, and folds the answer.
  class ClosedLevel : public Level
  {
  public:
    /// The nodes that @p equation fixes lead their classes.
    ClosedLevel(const Level       &open,
                const ClosedLevel *below,
                const Equation    &equation);

    const Level                      &open;
    const std::shared_ptr<const Seam> seam;

    const std::shared_ptr<const Space> &space() const override
    {
      return seam->space();
    }
    const IndexRanges &nodes() const override { return live; }
    NodePlace          place(std::size_t entry) const override;
    const IndexRanges &fixed_nodes(const Equation &equation) const override;

    std::unique_ptr<Operator> discretize(const Equation &equation,
                                         const Vector   *u) const override;
    Vector integrate(const Field &field, const Vector *u) const override;
    bool   integrates_at_once(const Field &field) const override
    {
      return open.integrates_at_once(field);
    }
    std::vector<double> integrate_boundaries(const std::vector<Field> &fields,
                                             const Vector             *u,
                                             Vector *load) const override;
    std::vector<JunctionTerm> junction_terms(const Equation &equation,
                                             const Vector   &u) const override;

    Vector sample(const Field &field) const override
    {
      return seam->as_closed(open.sample(field));
    }
    std::vector<Weight> weights(const Location &location,
                                unsigned int    depth) const override;
    std::vector<PlacedWeight>
    weights_at(const std::vector<Location> &places,
               const unsigned int           depth) const override
    {
      return seam->fold(open.weights_at(places, depth));
    }
    std::vector<Segment>      segments(const Vector &v) const override;
    std::vector<std::int64_t> node_numbers() const override
    {
      return open.node_numbers();
    }

    Vector interpolate(const Vector &coarse, Interpolation kind) const override;
    Vector inject(const Vector &fine) const override;
    Vector restrict(const Vector &fine) const override;

    /// Followers come as the first ghost nodes, so that output has both faces.
    void for_each_cell(
      double                                        most_nodes,
      const std::function<void(const LevelCell &)> &visit) const override;
    std::vector<double> ghost_values(const Vector &v) const override;
    double              walk_around_nodes(const Vector             &u,
                                          const std::vector<Field> &fields,
                                          const NodeWalker         &walker) const override;

  private:
    const Seam &seam_below() const;

    const ClosedLevel *below;
    const IndexRanges  live;

    /// By the boundaries that have a Dirichlet condition.
    mutable std::map<std::vector<bool>, IndexRanges> fixed;

    /// What the last segments point into.
    mutable Vector segmented;
  };

  /// The levels of @p engine, closed if the problem's domain is periodic.
  std::unique_ptr<Hierarchy> close(std::unique_ptr<Hierarchy> engine,
                                   const Problem             &problem);
} // namespace excmg::periodic
