#include <excmg/method/assessment/functional.h>
#include <excmg/method/linear/level_solver.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// Where a box repeats, the copy of a location that is nearest to another.
    /// It is counted from the same cell.
    Location
    nearest_copy(Location location, const Location &other, const Domain &domain)
    {
      for (unsigned int d = 0; d < 3; ++d)
        if (domain.periodic()[d])
          {
            const Index  n = domain.box()->cells(0);
            const double apart =
              static_cast<double>(unflatten(location.cell, n)[d] -
                                  unflatten(other.cell, n)[d]) +
              location.reference[d] - other.reference[d];
            location.reference[d] +=
              std::remainder(apart, static_cast<double>(n[d])) - apart;
          }
      return location;
    }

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
      ProbeValue(const Probe &probe, const Problem &problem)
        : Functional(probe_kind, probe.name)
        , location(probe.location)
      {
        for (const Field &field : problem.equation.diffusion)
          resolved = std::max(
            resolved,
            problem.domain.level_of_constancy(field.formula).value_or(0));
        for (const PointSource &source : problem.equation.point_sources)
          if (source.strength != 0)
            to_source = std::min(
              to_source, problem.domain.mesh().cells_between(
                           location, nearest_copy(source.location, location,
                                                  problem.domain)));
      }

      double value(SolvedLevel &solved) const override
      {
        return interpolate(solved.stage.level, solved.stage.u, 0);
      }

      Reading read(SolvedLevel &solved) const override
      {
        const Stage  &stage          = solved.stage;
        const Vector &correction     = solved.algebraic_error.correction;
        const auto [least, greatest] = solved.range();

        Reading reading{value(solved), smooth_value(stage.level, stage.u)};
        reading.noise =
          algebraic_safety *
            (correction.empty() ?
               0 :
               std::abs(interpolate(stage.level, correction, 0))) +
          algebraic_safety *
            relative(solved.lost_flow(), solved.balance().largest) *
            (greatest - least) +
          round_off_of_u * std::max(-least, greatest);
        if (const Stage *below = stage.below())
          reading.by_interpolation =
            reading.smooth_value - smooth_value(below->level, below->u) -
            smooth_value(below->level, solved.change());

        // In one dimension, u is finite even at the source.
        constexpr double fewest_cells_to_source = 1.5;
        if (stage.level.domain.dim() > 1 &&
            cells_to_source(stage.level) < fewest_cells_to_source)
          reading.obstacle = {"it is next to a point source",
                              "u is infinite at the source. Move the probe "
                              "away, or refine the mesh.",
                              to_source == 0};
        return reading;
      }

      double variation(const SolutionScales &scales) const override
      {
        return scales.maximum - scales.minimum + scales.lift;
      }
      double magnitude(const SolutionScales &scales) const override
      {
        return std::max(-scales.minimum, scales.maximum);
      }

    private:
      double cells_to_source(const Level &level) const
      {
        return std::ldexp(to_source, static_cast<int>(level.number));
      }

      double interpolate(const Level       &level,
                         const Vector      &u,
                         const unsigned int depth) const
      {
        double sum = 0;
        for (const Weight &weight : level.weights(
               depth == 0 ?
                 level.domain.mesh().on_level(location, level.number) :
                 location,
               depth))
          if (weight.entry < u.space()->n_owned)
            sum += weight.value * u[weight.entry];
        return u.space()->communicator.sum(sum);
      }

      /// Linear interpolation errs by an O(h^2) that jumps about from level to
      /// level. A quartic, through a cell of two levels below, does not. That
      /// cell must lie in one material, and hold no point source.
      double smooth_value(const Level &level, const Vector &u) const
      {
        unsigned int depth =
          std::min(level.number - std::min(level.number, resolved), 2U);
        while (depth > 0 && cells_to_source(level) < 1U << depth)
          --depth;
        return interpolate(level, u, depth);
      }

      Location location;

      /// The level on whose cells the diffusion's arrays are constant, and the
      /// coarse cells to the nearest point source.
      unsigned int resolved  = 0;
      double       to_source = INFINITY;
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

      /// Before the first time step, there is none.
      double value(SolvedLevel &solved) const override
      {
        return solved.stage.load ? solved.inflows()[boundary].net : NAN;
      }

      Reading read(SolvedLevel &solved) const override
      {
        const Flows::Inflow &inflow = solved.inflows()[boundary];
        Reading              reading{inflow.net, inflow.net};
        reading.noise =
          algebraic_safety * (inflow.algebraic + solved.lost_flow()) +
          inflow.round_off + round_off_of_flows * solved.balance().largest;
        if (const std::optional<unsigned int> other =
              solved.clashes()[boundary])
          reading.obstacle = {
            "it is infinite",
            fmt::format(
              "Its Value differs from that of Boundary {} where they meet. Let "
              "the two agree there, or give one a Transfer coefficient.",
              solved.problem.equation.boundaries[*other].name),
            true};
        return reading;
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
      all.push_back(std::make_unique<ProbeValue>(probe, problem));
    for (std::size_t b = 0; b < problem.equation.boundaries.size(); ++b)
      all.push_back(std::make_unique<Inflow>(problem.equation, b));
    return all;
  }

  std::vector<double> values_of(const Functionals &functionals,
                                const Stage       &stage,
                                const Problem     &problem)
  {
    SolvedLevel         solved(stage, problem);
    std::vector<double> values;
    values.reserve(functionals.size());
    for (const auto &functional : functionals)
      values.push_back(functional->value(solved));
    return values;
  }
} // namespace excmg
