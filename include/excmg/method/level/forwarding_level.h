#pragma once

#include <excmg/method/level/level.h>

namespace excmg
{
  /// A level with the vectors of another one. It passes on the calls that take
  /// neither a formula nor a place.
  class ForwardingLevel : public Level
  {
  public:
    ForwardingLevel(const Domain &domain, const Level &inner)
      : Level(domain, inner.number)
      , inner(inner)
    {
    }

    const std::shared_ptr<const Space> &space() const override
    {
      return inner.space();
    }
    const IndexRanges &nodes() const override { return inner.nodes(); }
    const IndexRanges &fixed_nodes(const Equation &equation) const override
    {
      return inner.fixed_nodes(equation);
    }

    Vector interpolate(const Vector       &coarse,
                       const Interpolation kind) const override
    {
      return inner.interpolate(coarse, kind);
    }
    Vector inject(const Vector &fine) const override
    {
      return inner.inject(fine);
    }
    Vector restrict(const Vector &fine) const override
    {
      return inner.restrict(fine);
    }

    std::vector<double> ghost_values(const Vector &v) const override
    {
      return inner.ghost_values(v);
    }

    std::vector<std::int64_t> node_numbers() const override
    {
      return inner.node_numbers();
    }

  protected:
    const Level &inner;
  };
} // namespace excmg
