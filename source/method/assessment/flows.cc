#include <excmg/method/assessment/flows.h>

#include <map>

namespace excmg
{
  namespace
  {
    /// The algebraic error is an estimate, and a bar must be a bound.
    constexpr double algebraic_safety = 3;

    /// Sums and solves lose a few digits of the largest number in them.
    constexpr double round_off = 1e-13;

    double interpolate(const Level       &level,
                       const Vector      &u,
                       const Location    &location,
                       const unsigned int depth)
    {
      double sum = 0;
      for (const Weight &weight : level.weights(location, depth))
        if (weight.entry < u.space()->n_owned)
          sum += weight.value * u[weight.entry];
      return u.space()->communicator.sum(sum);
    }

    /// The inflow through each boundary, and the sum of the sizes of its terms.
    struct Inflows
    {
      std::vector<double> net;
      std::vector<double> gross;
    };

    /**
     * What enters at a fixed node is its residual A u - b. Boundaries that
     * share the node first take what the gradient gives them, which is all of
     * it for a linear solution, and then divide the rest by area.
     */
    Inflows through_fixed_nodes(const Stage &stage, const Vector &u)
    {
      const System                             &system = *stage.system;
      std::map<std::size_t, std::vector<Share>> shared;
      const std::vector<Boundary> &boundaries = system.equation().boundaries;
      if (std::count_if(boundaries.begin(), boundaries.end(),
                        [](const Boundary &boundary) {
                          return boundary.value.has_value();
                        }) > 1)
        for (const Share &share : stage.level.shares(system.equation(), u))
          shared[share.entry].push_back(share);

      const std::size_t   n    = boundaries.size();
      std::vector<double> rows = system.matrix().fixed_rows(u);
      if (stage.storage != nullptr)
        {
          const std::vector<double> past =
            stage.storage->mass->fixed_rows(stage.storage->past);
          std::transform(rows.begin(), rows.end(), past.begin(), rows.begin(),
                         std::minus<>());
        }
      Inflows inflows{std::vector<double>(n), std::vector<double>(n)};
      auto    next = shared.begin();
      for_each_entry(stage.level.fixed_nodes(),
                     [&](const std::size_t entry, const std::size_t place,
                         const unsigned int boundary) {
                       double residual =
                         rows[place] -
                         (entry < u.space()->n_owned ?
                            system.sources().at_fixed_nodes[place] :
                            0);
                       if (next == shared.end() || next->first != entry)
                         {
                           inflows.net[boundary] += residual;
                           inflows.gross[boundary] += std::abs(residual);
                           return;
                         }
                       for (const Share &share : next->second)
                         residual -= share.flux;
                       for (const Share &share : next->second)
                         inflows.net[share.boundary] +=
                           share.flux + share.fraction * residual;
                       ++next;
                     });
      u.space()->communicator.sum(inflows.net);
      u.space()->communicator.sum(inflows.gross);
      return inflows;
    }

    Inflows all_inflows(const Stage   &stage,
                        const Problem &problem,
                        const Vector  &u,
                        const bool     with_gross = false)
    {
      std::vector<Field> densities;
      std::vector<Field> sizes;
      for (const Boundary &boundary : problem.equation.boundaries)
        {
          const Formula density =
            boundary.flux.formula -
            boundary.transfer.formula * Formula::variable(variable::u);
          densities.push_back(boundary.flux.with(density));
          sizes.push_back(boundary.flux.with(
            with_gross ? Formula(Operation::abs, {density}) : 0));
        }
      Inflows                   inflows = through_fixed_nodes(stage, u);
      const std::vector<double> net =
        stage.level.integrate_boundaries(densities, &u, nullptr);
      const std::vector<double> gross =
        stage.level.integrate_boundaries(sizes, &u, nullptr);
      for (std::size_t b = 0; b < net.size(); ++b)
        {
          inflows.net[b] += net[b];
          inflows.gross[b] += gross[b];
        }
      return inflows;
    }

    /// The sum of all flows, and the largest. One that cancels within itself
    /// counts with the size of its halves.
    std::pair<double, double> total_flow(const Stage   &stage,
                                         const Inflows &inflows)
    {
      const System::Sources &sources = stage.system->sources();
      double                 total   = 0;
      double                 largest = 0;
      const auto             add = [&](const double net, const double gross) {
        total += net;
        largest = std::max({largest, std::abs(net), gross / 2});
      };
      for (std::size_t b = 0; b < inflows.net.size(); ++b)
        add(inflows.net[b], inflows.gross[b]);
      add(sources.net, sources.gross);
      if (const Field &reaction = stage.system->equation().reaction;
          !reaction.formula.is(0))
        {
          const Vector absorption = stage.level.integrate(reaction, &stage.u);
          add(-dot(absorption, stage.u),
              sum_over(*stage.u.space(),
                       [c = absorption.data(), u = stage.u.data()](
                         const long i) { return std::abs(c[i] * u[i]); }));
        }
      if (stage.storage != nullptr)
        {
          const Vector capacities =
            stage.level.integrate(stage.system->equation().capacity, nullptr);
          const auto stored =
            [weight = stage.storage->weight, c = capacities.data(),
             u = stage.u.data(), past = stage.storage->past.data()](
              const long i) { return c[i] * (weight * u[i] - past[i]); };
          add(-sum_over(*stage.u.space(), stored),
              sum_over(*stage.u.space(),
                       [=](const long i) { return std::abs(stored(i)); }));

          // At rest, all flows are the round-off of this term.
          largest = std::max(
            largest,
            1e-7 * sum_over(*stage.u.space(),
                            [c    = capacities.data(),
                             past = stage.storage->past.data()](const long i) {
                              return std::abs(c[i] * past[i]);
                            }));
        }
      return {total, largest};
    }
  } // namespace

  Readings take_readings(const Stage   &stage,
                         const Problem &problem,
                         Vector         error,
                         const double   largest)
  {
    const Level &level = stage.level;
    Readings     readings;

    // Linear interpolation errs by an O(h^2) that jumps about from level to
    // level. A quartic does not. It stays in a cell that has one material.
    unsigned int resolved = 0;
    for (const Field &field : problem.equation.diffusion)
      resolved = std::max(
        resolved, problem.domain.level_of_constancy(field.formula).value_or(0));
    const unsigned int depth =
      std::min(stage.number - std::min(stage.number, resolved), 2U);
    for (const Probe &probe : problem.probes)
      {
        const Location on_level =
          problem.domain.mesh().on_level(probe.location, stage.number);
        const double noise =
          error.empty() ? 0 : std::abs(interpolate(level, error, on_level, 0));
        readings.probes.push_back(
          {interpolate(level, stage.u, on_level, 0),
           interpolate(level, stage.u, probe.location, depth),
           algebraic_safety * noise + round_off * largest});
      }

    const Inflows inflows     = all_inflows(stage, problem, stage.u, true);
    const auto [total, scale] = total_flow(stage, inflows);
    readings.largest_flow     = scale;
    readings.imbalance        = scale > 0 ? std::abs(total) / scale : 0;

    std::vector<double> improved = inflows.net;
    if (!error.empty() && !improved.empty())
      {
        error.add(1, stage.u);
        improved = all_inflows(stage, problem, error).net;
      }
    for (std::size_t b = 0; b < improved.size(); ++b)
      readings.inflows.push_back(
        {inflows.net[b], inflows.net[b],
         algebraic_safety * std::abs(improved[b] - inflows.net[b]) +
           10 * round_off * scale});
    return readings;
  }

  std::vector<double> probe_values(const Stage &stage, const Problem &problem)
  {
    std::vector<double> values;
    values.reserve(problem.probes.size());
    for (const Probe &probe : problem.probes)
      values.push_back(interpolate(
        stage.level, stage.u,
        problem.domain.mesh().on_level(probe.location, stage.number), 0));
    return values;
  }

  std::vector<double> inflow_values(const Stage &stage, const Problem &problem)
  {
    return problem.equation.boundaries.empty() ?
             std::vector<double>() :
             all_inflows(stage, problem, stage.u).net;
  }

} // namespace excmg
