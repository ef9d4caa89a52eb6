#include <excmg/method/coupling/coupled_level.h>
#include <excmg/method/linear/level_solver.h>
#include <excmg/method/quantities/derived.h>
#include <excmg/method/quantities/measures.h>
#include <excmg/method/quantities/smooth_interpolation.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace excmg
{
  namespace
  {
    /// u at a point.
    class ProbeValue : public Functional
    {
    public:
      ProbeValue(const Probe &probe, const Problem &problem)
        : Functional(probe_kind, probe.name)
        , location(probe.location)
        , interpolation(problem)
      {
      }

      double value(SolvedLevel &solved) const override
      {
        return interpolate(solved.stage.level, solved.stage.u, 0);
      }

      Reading read(SolvedLevel &solved) const override
      {
        const Stage  &stage      = solved.stage;
        const Vector &correction = solved.algebraic_error.correction;

        Reading reading{value(solved), smooth_value(stage.level, stage.u)};
        reading.noise = noise_of(
          correction.empty() ? 0 : interpolate(stage.level, correction, 0), 1,
          solved);
        if (const Stage *below = stage.below())
          reading.by_interpolation =
            reading.smooth_value - smooth_value(below->level, below->u) -
            smooth_value(below->level, solved.change());

        reading.obstacle = interpolation.obstacle_at(location, stage.level);
        return reading;
      }

    private:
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

      double smooth_value(const Level &level, const Vector &u) const
      {
        return interpolate(level, u, interpolation.depth_at(location, level));
      }

      Location            location;
      SmoothInterpolation interpolation;
    };

    /// What the flows share.
    class Flow : public Functional
    {
    public:
      explicit Flow(const std::string &name)
        : Functional(inflow_kind, name)
      {
      }

      double variation(const SolutionScales &scales,
                       const Reading & /*last*/) const override
      {
        return scales.largest_flow;
      }
      double magnitude(const SolutionScales &scales,
                       const Reading & /*last*/) const override
      {
        return scales.largest_flow;
      }

    protected:
      /// A flow is a sum of differences, and so loses one digit more than u.
      static double noise_of_flow(const double algebraic,
                                  const double round_off,
                                  SolvedLevel &solved)
      {
        return algebraic_safety * (algebraic + solved.lost_flow()) + round_off +
               10 * round_off_of_u * solved.balance().largest;
      }
    };

    /// The integral of (K grad u) . n over a boundary.
    class Inflow : public Flow
    {
    public:
      Inflow(const Equation &equation, const std::size_t boundary)
        : Flow(equation.boundaries[boundary].name)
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
          noise_of_flow(inflow.algebraic, inflow.round_off, solved);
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

    private:
      std::size_t boundary;
    };

    const CoupledLevel &coupled(const SolvedLevel &solved)
    {
      return dynamic_cast<const CoupledLevel &>(solved.stage.level);
    }

    /// What goes through a contact, from its first side.
    class ContactFlow : public Flow
    {
    public:
      ContactFlow(const Equation &equation, const std::size_t contact)
        : Flow(equation.contacts[contact].name)
        , contact(contact)
      {
      }

      double value(SolvedLevel &solved) const override
      {
        return solved.stage.load ? flow(solved, solved.stage.u) : NAN;
      }

      Reading read(SolvedLevel &solved) const override
      {
        const Vector &u = solved.stage.u;
        Reading       reading;
        reading.value = reading.smooth_value = value(solved);
        double algebraic                     = 0;
        if (const Vector &correction = solved.algebraic_error.correction;
            !correction.empty())
          {
            Vector better = u.copy();
            better.add(1, correction);
            algebraic = std::abs(flow(solved, better) - reading.value);
          }
        double conductance = 0;
        for (const ContactNodes::Link &link :
             coupled(solved).contact_nodes().links(solved.problem.equation,
                                                   contact, &u))
          conductance += link.conductance;
        reading.noise = noise_of_flow(algebraic,
                                      std::numeric_limits<double>::epsilon() *
                                        norms(u).max * conductance,
                                      solved);
        return reading;
      }

    private:
      double flow(const SolvedLevel &solved, const Vector &u) const
      {
        return coupled(solved).contact_nodes().flow(solved.problem.equation,
                                                    contact, u);
      }

      std::size_t contact;
    };

    /// u at the radius of a well.
    class WellHead : public Functional
    {
    public:
      WellHead(const Equation &equation, const std::size_t source)
        : Functional(well_kind,
                     equation.point_sources[source].well.value().name)
        , source(source)
      {
      }

      double value(SolvedLevel &solved) const override
      {
        return state(solved).head;
      }

      Reading read(SolvedLevel &solved) const override
      {
        const WellLine::State now = state(solved);
        Reading               reading{now.head, now.head};
        double                algebraic = 0;
        if (const Vector &correction = solved.algebraic_error.correction;
            !correction.empty())
          for (const double change : line(solved).places().of(correction))
            algebraic = std::max(algebraic, std::abs(change));
        reading.noise = noise_of(algebraic, 1, solved);
        reading.doubt = now.doubt;
        if (std::isnan(now.head))
          reading.obstacle = {
            "the Diffusion fails before u reaches the well's radius",
            "The well may run dry. Make its Strength smaller.", true};
        return reading;
      }

    private:
      const WellLine &line(const SolvedLevel &solved) const
      {
        const Equation &equation = solved.problem.equation;
        return coupled(solved).well_line(
          equation.point_sources[source].well.value(), equation,
          &solved.stage.u);
      }

      WellLine::State state(const SolvedLevel &solved) const
      {
        const Equation &equation = solved.problem.equation;
        return line(solved).state(
          equation, equation.point_sources[source].strength, &solved.stage.u);
      }

      std::size_t source;
    };
  } // namespace

  double Functional::noise_of(const double algebraic,
                              const double sensitivity,
                              SolvedLevel &level)
  {
    const auto [least, greatest] = level.range();
    return algebraic_safety * std::abs(algebraic) +
           sensitivity *
             (algebraic_safety *
                relative(level.lost_flow(), level.balance().largest) *
                (greatest - least) +
              round_off_of_u * std::max(-least, greatest));
  }

  Functionals functionals_of(const Problem &problem)
  {
    const Equation &equation = problem.equation;
    Functionals     all;
    for (const Probe &probe : problem.probes)
      all.push_back(std::make_shared<ProbeValue>(probe, problem));
    for (std::size_t b = 0; b < equation.boundaries.size(); ++b)
      all.push_back(std::make_shared<Inflow>(equation, b));
    for (std::size_t c = 0; c < equation.contacts.size(); ++c)
      if (equation.contacts[c].has_direction)
        all.push_back(std::make_shared<ContactFlow>(equation, c));
    for (std::size_t s = 0; s < equation.point_sources.size(); ++s)
      if (equation.point_sources[s].well)
        all.push_back(std::make_shared<WellHead>(equation, s));
    for (std::size_t m = 0; m < problem.measures.size(); ++m)
      all.push_back(problem.measures[m].kind < Measure::Kind::minimum ?
                      make_integral(problem, m) :
                      make_extreme(problem, m));
    for (const Derived &derived : problem.derived)
      all.push_back(make_derived(derived, all));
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
