#include <excmg/method/assessment/flows.h>

#include <algorithm>
#include <map>

namespace excmg
{
  namespace
  {
    /// At rest, all flows are the round-off of the stored heat over a step. So
    /// the largest counts as no less than this share of that.
    constexpr double least_share_of_stored = 1e-7;

    using Junctions = std::map<std::size_t, std::vector<JunctionTerm>>;

    Junctions junctions_of(const Stage &stage, const Vector &u)
    {
      const Equation         &equation     = stage.load->equation();
      const std::vector<bool> is_dirichlet = equation.dirichlet_boundaries();
      Junctions               junctions;
      if (std::count(is_dirichlet.begin(), is_dirichlet.end(), true) > 1)
        for (const JunctionTerm &term : stage.level.junction_terms(equation, u))
          junctions[term.entry].push_back(term);
      return junctions;
    }

    /// The boundaries of a junction first take what the gradient gives them,
    /// which is all of its inflow for a linear solution. They divide the rest
    /// by area.
    void divide(double                           inflow,
                const std::vector<JunctionTerm> &terms,
                std::vector<double>             &by_boundary)
    {
      for (const JunctionTerm &term : terms)
        inflow -= term.flux;
      for (const JunctionTerm &term : terms)
        by_boundary[term.boundary] += term.flux + term.fraction * inflow;
    }

    void add_flow(Flows::Balance &balance, const double net, const double gross)
    {
      balance.total += net;
      balance.largest = std::max({balance.largest, std::abs(net), gross / 2});
    }

    void add_reaction(Flows::Balance &balance, const Stage &stage)
    {
      const Field &reaction = stage.load->equation().reaction;
      if (reaction.formula.is(0))
        return;
      const Vector absorption = stage.level.integrate(reaction, &stage.u);
      add_flow(balance, -dot(absorption, stage.u),
               sum_over(*stage.u.space(),
                        [c = absorption.data(), u = stage.u.data()](
                          const long i) { return std::abs(c[i] * u[i]); }));
    }

    void add_storage(Flows::Balance &balance, const Stage &stage)
    {
      const Space &space = *stage.u.space();
      const Vector capacities =
        stage.level.integrate(stage.load->equation().capacity, nullptr);
      const double *c      = capacities.data();
      const double *past   = stage.storage->past.data();
      const auto    stored = [=, weight = stage.storage->weight,
                           u = stage.u.data()](const long i) {
        return c[i] * (weight * u[i] - past[i]);
      };
      add_flow(
        balance, -sum_over(space, stored),
        sum_over(space, [=](const long i) { return std::abs(stored(i)); }));
      balance.largest =
        std::max(balance.largest,
                 least_share_of_stored * sum_over(space, [=](const long i) {
                   return std::abs(c[i] * past[i]);
                 }));
    }
  } // namespace

  Flows::Flows(const Stage &stage, const Equation &equation)
    : stage(stage)
  {
    EXCMG_ASSERT(stage.matrix && stage.load, "The stage has been solved.");
    for (const Boundary &boundary : equation.boundaries)
      densities.push_back(boundary.flux.with(boundary.flux.formula -
                                             boundary.transfer.formula *
                                               Formula::variable(variable::u)));
    if (stage.storage != nullptr)
      stored_at_fixed_nodes =
        stage.storage->mass->fixed_rows(stage.storage->past);
  }

  // What enters at a fixed node is its residual A u - b.
  Flows::Inflows Flows::through_fixed_nodes(const Vector &u) const
  {
    const Junctions            junctions = junctions_of(stage, u);
    const std::vector<double>  rows      = stage.matrix->a.fixed_rows(u);
    const std::vector<double> &sources   = stage.load->sources().at_fixed_nodes;
    EXCMG_ASSERT(rows.size() == sources.size(),
                 "The load was integrated for the matrix's fixed nodes.");

    Inflows inflows{std::vector<double>(densities.size()),
                    std::vector<double>(densities.size())};
    auto    junction = junctions.begin();
    for_each_entry(stage.fixed, [&](const std::size_t  entry,
                                    const std::size_t  place,
                                    const unsigned int boundary) {
      const double inflow =
        rows[place] -
        (stored_at_fixed_nodes.empty() ? 0 : stored_at_fixed_nodes[place]) -
        (entry < u.space()->n_owned ? sources[place] : 0);
      if (junction != junctions.end() && junction->first == entry)
        return divide(inflow, (junction++)->second, inflows.net);
      inflows.net[boundary] += inflow;
      inflows.gross_at_fixed_nodes[boundary] += std::abs(inflow);
    });
    EXCMG_ASSERT(junction == junctions.end(),
                 "Every junction is a fixed node.");
    u.space()->communicator.sum(inflows.net);
    u.space()->communicator.sum(inflows.gross_at_fixed_nodes);
    return inflows;
  }

  Flows::Inflows Flows::inflows(const Vector &u) const
  {
    Inflows                   result = through_fixed_nodes(u);
    const std::vector<double> more =
      stage.level.integrate_boundaries(densities, &u, nullptr);
    for (std::size_t b = 0; b < more.size(); ++b)
      result.net[b] += more[b];
    return result;
  }

  Flows::Balance Flows::balance(const Inflows &own) const
  {
    std::vector<Field> absolute = densities;
    for (Field &density : absolute)
      density.formula = Formula(Operation::abs, {density.formula});
    const std::vector<double> gross =
      stage.level.integrate_boundaries(absolute, &stage.u, nullptr);

    Balance result;
    for (std::size_t b = 0; b < gross.size(); ++b)
      add_flow(result, own.net[b], own.gross_at_fixed_nodes[b] + gross[b]);
    add_flow(result, stage.load->sources().net, stage.load->sources().gross);
    add_reaction(result, stage);
    if (stage.storage != nullptr)
      add_storage(result, stage);
    return result;
  }
} // namespace excmg
