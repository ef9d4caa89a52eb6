#pragma once

#include <excmg/method/coupling/contact_nodes.h>
#include <excmg/method/coupling/well_line.h>
#include <excmg/method/level/forwarding_level.h>

namespace excmg
{
  /**
   * An engine's level with what engines do not know. It gives their integrals
   * the circumference of a body of revolution and the sizes that totals are
   * spread over, and adds contacts and wells to their matrices.
   */
  class CoupledLevel : public ForwardingLevel
  {
  public:
    CoupledLevel(const Level &inner, const CoupledLevel *below)
      : ForwardingLevel(inner.domain, inner)
      , below(below)
    {
    }

    std::unique_ptr<Operator> discretize(const Equation &equation,
                                         const Vector   *u) const override;
    Vector integrate(const Field &field, const Vector *u) const override
    {
      return inner.integrate(weighted(field), u);
    }
    bool integrates_at_once(const Field &field) const override
    {
      return inner.integrates_at_once(weighted(field));
    }
    std::vector<double> integrate_boundaries(const std::vector<Field> &fields,
                                             const Vector             *u,
                                             Vector *load) const override;
    void                add_point_source(const PointSource &source,
                                         const Equation    &equation,
                                         const Vector      *u,
                                         Vector            &load) const override;
    std::vector<JunctionTerm> junction_terms(const Equation &equation,
                                             const Vector   &u) const override
    {
      return inner.junction_terms(weighted(equation), u);
    }

    NodePlace place(const std::size_t entry) const override
    {
      return inner.place(entry);
    }
    Vector sample(const Field &field) const override
    {
      return inner.sample(field);
    }
    std::vector<Weight> weights(const Location    &location,
                                const unsigned int depth) const override
    {
      return inner.weights(location, depth);
    }
    std::vector<PlacedWeight>
    weights_at(const std::vector<Location> &places,
               const unsigned int           depth) const override
    {
      return inner.weights_at(places, depth);
    }
    std::vector<Segment> segments(const Vector &v) const override
    {
      return inner.segments(v);
    }
    void for_each_cell(
      const double                                  most_nodes,
      const std::function<void(const LevelCell &)> &visit) const override
    {
      inner.for_each_cell(most_nodes, visit);
    }
    double walk_around_nodes(const Vector             &u,
                             const std::vector<Field> &fields,
                             const NodeWalker         &walker) const override
    {
      return inner.walk_around_nodes(u, fields, walker);
    }

    /// Both are made on first use, which is collective.
    const ContactNodes &contact_nodes() const;
    const WellLine     &well_line(const Well     &well,
                                  const Equation &equation,
                                  const Vector   *u) const;

  private:
    Field    weighted(const Field &field) const;
    Equation weighted(Equation equation) const;
    double   size_of(unsigned int number, bool is_boundary) const;

    /// The engine's matrix, with the contacts if there are any.
    std::unique_ptr<Operator> with_contacts(const Equation &equation,
                                            const Vector   *u) const;

    const CoupledLevel *below;

    mutable std::map<std::pair<unsigned int, bool>, double> sizes;
    mutable std::optional<ContactNodes>                     contacts;
    mutable std::map<std::string, WellLine>                 wells;
  };

  /// The levels of @p engine, coupled if the problem needs that.
  std::unique_ptr<Hierarchy> couple(std::unique_ptr<Hierarchy> engine,
                                    const Problem             &problem);
} // namespace excmg
