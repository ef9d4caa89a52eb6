#include <excmg/method/quantities/flows.h>
#include <excmg/problem/sampler.h>

#include <algorithm>
#include <limits>
#include <map>

namespace excmg
{
  namespace
  {
    /// At rest, all flows are the round-off of the stored heat over a step. So
    /// the largest counts as no less than this share of that.
    constexpr double least_share_of_stored = 1e-7;

    /// Where nothing flows, the largest flow counts as this many times the
    /// inflows' round-off.
    constexpr double least_multiple_of_round_off = 1e6;

    constexpr double epsilon = std::numeric_limits<double>::epsilon();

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
      const auto [net, gross] = net_and_gross(
        *stage.u.space(), [c = absorption.data(), u = stage.u.data()](
                            const long i) { return c[i] * u[i]; });
      add_flow(balance, -net, gross);
    }

    void add_storage(Flows::Balance &balance, const Stage &stage)
    {
      const Space    &space    = *stage.u.space();
      const Equation &equation = stage.load->equation();

      // The heat and its past are loads already.
      const Vector integrals = stage.level.integrate(
        equation.heat.value_or(equation.capacity), &stage.u);
      const bool    is_linear = !equation.heat;
      const double *c         = integrals.data();
      const double *past      = stage.storage->past.data();
      const auto    stored    = [=, weight = stage.storage->weight,
                           u = stage.u.data()](const long i) {
        return is_linear ? c[i] * (weight * u[i] - past[i]) :
                                 weight * c[i] - past[i];
      };
      const auto [net, gross] = net_and_gross(space, stored);
      add_flow(balance, -net, gross);
      balance.largest =
        std::max(balance.largest,
                 least_share_of_stored * sum_over(space, [=](const long i) {
                   return std::abs((is_linear ? c[i] : 1) * past[i]);
                 }));
    }
  } // namespace

  Flows::Flows(const Stage &stage)
    : stage(stage)
  {
    EXCMG_ASSERT(stage.matrix && stage.load, "The stage has been solved.");
    densities = stage.load->equation().with_losses_as_sources().on_boundaries(
      &Boundary::flux);
    if (stage.storage != nullptr && stage.storage->mass)
      stored_at_fixed_nodes =
        stage.storage->mass->fixed_rows(stage.storage->past);
  }

  // What enters at a fixed node is its residual A u - b.
  Flows::Inflows Flows::through_fixed_nodes(const Vector &u,
                                            const bool    with_load) const
  {
    const Junctions            junctions = junctions_of(stage, u);
    const std::vector<double>  rows      = stage.matrix->a.fixed_rows(u);
    const std::vector<double> &sources   = stage.load->sources().at_fixed_nodes;
    EXCMG_ASSERT(rows.size() == sources.size(),
                 "The load was integrated for the matrix's fixed nodes.");

    const Diagonal     &inverse = stage.matrix->a.inverse_diagonal();
    std::vector<double> net(densities.size());
    std::vector<double> gross(densities.size());
    std::vector<double> round_off(densities.size());
    auto                junction = junctions.begin();
    for_each_entry(stage.fixed, [&](const std::size_t  entry,
                                    const std::size_t  place,
                                    const unsigned int boundary) {
      const bool   is_owned = entry < u.space()->n_owned;
      const double load =
        (stored_at_fixed_nodes.empty() ? 0 : stored_at_fixed_nodes[place]) +
        (is_owned ? sources[place] : 0);
      const double inflow = rows[place] - (with_load ? load : 0);
      const double last_digit =
        is_owned && u[entry] != 0 && inverse[entry] > 0 ?
          epsilon * std::abs(u[entry]) / inverse[entry] :
          0;
      if (junction != junctions.end() && junction->first == entry)
        {
          for (const JunctionTerm &term : junction->second)
            round_off[term.boundary] += term.fraction * last_digit;
          return divide(inflow, (junction++)->second, net);
        }
      net[boundary] += inflow;
      gross[boundary] += std::abs(inflow);
      round_off[boundary] += last_digit;
    });
    EXCMG_ASSERT(junction == junctions.end(),
                 "Every junction is a fixed node.");

    for (std::vector<double> *sums : {&net, &gross, &round_off})
      u.space()->communicator.sum(*sums);
    Inflows inflows;
    for (std::size_t b = 0; b < net.size(); ++b)
      inflows.push_back({net[b],
                         stage.load->equation().boundaries[b].value ?
                           std::optional(gross[b]) :
                           std::nullopt,
                         round_off[b]});
    return inflows;
  }

  Flows::Inflows Flows::at(const Vector &u) const
  {
    Inflows                   result = through_fixed_nodes(u);
    const std::vector<double> more =
      stage.level.integrate_boundaries(densities, &u, nullptr);
    for (std::size_t b = 0; b < more.size(); ++b)
      result[b].net += more[b];
    return result;
  }

  // Linear inflows change by those of the correction alone, without the data.
  // That reads it next to the boundary, and saves a pass over the level.
  std::vector<double> Flows::change_by(const Vector  &correction,
                                       const Inflows &before) const
  {
    const Equation     &equation = stage.load->equation();
    std::vector<double> changes(before.size());
    if (equation.is_nonlinear())
      {
        Vector better = stage.u.copy();
        better.add(1, correction);
        const Inflows after = at(better);
        for (std::size_t b = 0; b < changes.size(); ++b)
          changes[b] = after[b].net - before[b].net;
        return changes;
      }

    std::vector<Field> losses = equation.on_boundaries(&Boundary::transfer);
    for (Field &loss : losses)
      loss.formula = -loss.formula * Formula::variable(variable::u);
    changes = stage.level.integrate_boundaries(losses, &correction, nullptr);
    const Inflows at_fixed = through_fixed_nodes(correction, false);
    for (std::size_t b = 0; b < changes.size(); ++b)
      changes[b] += at_fixed[b].net;
    return changes;
  }

  Flows::Inflows Flows::inflows(const Vector &correction) const
  {
    Inflows result = at(stage.u);
    if (const std::vector<double> &conductances =
          stage.matrix->conductances(stage.level, stage.u);
        std::any_of(conductances.begin(), conductances.end(),
                    [](const double h) { return h > 0; }))
      {
        const double size = norms(stage.u).max;
        for (std::size_t b = 0; b < result.size(); ++b)
          result[b].round_off += epsilon * size * conductances[b];
      }
    if (correction.empty())
      return result;

    const std::vector<double> changes = change_by(correction, result);
    for (std::size_t b = 0; b < result.size(); ++b)
      result[b].algebraic = std::abs(changes[b]);
    return result;
  }

  Flows::Balance Flows::balance(const Inflows &inflows) const
  {
    std::vector<Field> absolute = densities;
    for (std::size_t b = 0; b < absolute.size(); ++b)
      absolute[b].formula =
        inflows[b].gross ? 0 : Formula(Operation::abs, {absolute[b].formula});
    const std::vector<double> gross =
      stage.level.integrate_boundaries(absolute, &stage.u, nullptr);

    Balance result;
    for (std::size_t b = 0; b < gross.size(); ++b)
      {
        add_flow(result, inflows[b].net, inflows[b].gross.value_or(gross[b]));
        result.round_off += inflows[b].round_off;
      }
    result.largest =
      std::max(result.largest, least_multiple_of_round_off * result.round_off);
    add_flow(result, stage.load->sources().net, stage.load->sources().gross);
    add_reaction(result, stage);
    if (stage.storage != nullptr)
      add_storage(result, stage);
    return result;
  }

  std::vector<std::optional<unsigned int>>
  Flows::clashes(const double range_of_u) const
  {
    // Values that are written with six digits are meant to meet.
    constexpr double same_value = 1e-5;

    const std::vector<Boundary> &boundaries = stage.load->equation().boundaries;
    std::map<unsigned int, Sampler> samplers;
    std::vector<double>             partners(boundaries.size(), -1);
    for (const auto &[entry, terms] : junctions_of(stage, stage.u))
      {
        const NodePlace place = stage.level.place(entry);
        Points          node;
        node.add(place.position, place.coarse_cell);
        std::vector<double> values;
        for (const JunctionTerm &term : terms)
          {
            Sampler &sampler =
              samplers
                .try_emplace(term.boundary, stage.level.domain,
                             std::vector{*boundaries[term.boundary].value})
                .first->second;
            sampler.sample_unchecked(node);
            values.push_back(*sampler[0]);
          }

        for (std::size_t a = 0; a < terms.size(); ++a)
          for (std::size_t b = 0; b < terms.size(); ++b)
            if (double &partner = partners[terms[a].boundary];
                std::abs(values[a] - values[b]) >
                same_value * range_of_u +
                  100 * epsilon * std::abs(stage.u[entry]))
              partner = std::max<double>(partner, terms[b].boundary);
      }
    stage.u.space()->communicator.max(partners);

    std::vector<std::optional<unsigned int>> result(partners.size());
    for (std::size_t b = 0; b < result.size(); ++b)
      if (partners[b] >= 0)
        result[b] = static_cast<unsigned int>(partners[b]);
    return result;
  }
} // namespace excmg
