#include <excmg/method/assessment/functional.h>

namespace excmg
{
  namespace
  {
    /// The algebraic error is an estimate, and a bar must be a bound.
    constexpr double algebraic_safety = 3;

    /// A solve loses a few digits of the largest value of u, and a flow, which
    /// is a sum of differences, loses one more.
    constexpr double round_off_of_u     = 1e-13;
    constexpr double round_off_of_flows = 10 * round_off_of_u;

    /// u at a point.
    class ProbeValue : public Functional
    {
    public:
      explicit ProbeValue(const Probe &probe)
        : Functional(probe_kind, probe.name)
        , location(probe.location)
      {
      }

      double value(SolvedLevel &solved) const override
      {
        return linear_value(solved.stage.level, solved.stage.u);
      }

      Reading read(SolvedLevel &solved) const override
      {
        const Level &level           = solved.stage.level;
        const double algebraic       = solved.algebraic_error.empty() ?
                                         0 :
                                         linear_value(level, solved.algebraic_error);
        const auto [least, greatest] = solved.range();
        return {
          value(solved),
          interpolate(level, solved.stage.u, location, smooth_depth(solved)),
          algebraic_safety * std::abs(algebraic) +
            round_off_of_u * std::max(-least, greatest)};
      }

      double variation(const SolutionScales &scales) const override
      {
        return scales.maximum - scales.minimum;
      }

      double magnitude(const SolutionScales &scales) const override
      {
        return std::max(-scales.minimum, scales.maximum);
      }

    private:
      static double interpolate(const Level       &level,
                                const Vector      &u,
                                const Location    &place,
                                const unsigned int depth)
      {
        double sum = 0;
        for (const Weight &weight : level.weights(place, depth))
          if (weight.entry < u.space()->n_owned)
            sum += weight.value * u[weight.entry];
        return u.space()->communicator.sum(sum);
      }

      double linear_value(const Level &level, const Vector &u) const
      {
        return interpolate(
          level, u, level.domain.mesh().on_level(location, level.number), 0);
      }

      /// Linear interpolation errs by an O(h^2) that jumps about from level to
      /// level. A quartic, through a cell of two levels below, does not. That
      /// cell must lie in one material.
      static unsigned int smooth_depth(const SolvedLevel &solved)
      {
        const Level &level    = solved.stage.level;
        unsigned int resolved = 0;
        for (const Field &field : solved.equation.diffusion)
          resolved = std::max(
            resolved,
            level.domain.level_of_constancy(field.formula).value_or(0));
        return std::min(level.number - std::min(level.number, resolved), 2U);
      }

      Location location;
    };

    /// The integral of (K grad u) . n over a boundary.
    class Inflow : public Functional
    {
    public:
      Inflow(const Equation &equation, const std::size_t boundary)
        : Functional(inflow_kind, equation.boundaries[boundary].name)
        , boundary(boundary)
      {
      }

      double value(SolvedLevel &solved) const override
      {
        return solved.inflows()[boundary];
      }

      Reading read(SolvedLevel &solved) const override
      {
        const double inflow    = value(solved);
        const double round_off = round_off_of_flows * solved.balance().largest;
        return {
          inflow, inflow,
          algebraic_safety *
              std::abs(solved.inflows_after_iterating()[boundary] - inflow) +
            round_off};
      }

      double variation(const SolutionScales &scales) const override
      {
        return scales.largest_flow;
      }

      double magnitude(const SolutionScales &scales) const override
      {
        return scales.largest_flow;
      }

    private:
      std::size_t boundary;
    };
  } // namespace

  Functionals functionals_of(const Problem &problem)
  {
    Functionals all;
    for (const Probe &probe : problem.probes)
      all.push_back(std::make_unique<ProbeValue>(probe));
    for (std::size_t b = 0; b < problem.equation.boundaries.size(); ++b)
      all.push_back(std::make_unique<Inflow>(problem.equation, b));
    return all;
  }

  std::vector<double> values_of(const Functionals &functionals,
                                const Stage       &stage,
                                const Equation    &equation)
  {
    SolvedLevel         solved(stage, equation);
    std::vector<double> values;
    values.reserve(functionals.size());
    for (const auto &functional : functionals)
      values.push_back(functional->value(solved));
    return values;
  }
} // namespace excmg
