#include <excmg/base/messages.h>
#include <excmg/formula/calculus.h>
#include <excmg/formula/intervals.h>
#include <excmg/method/assessment/error_budget.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// A bar takes three levels, which must all have a jump between their
    /// cells, or a source on their nodes.
    bool serves(const std::optional<unsigned int> &from,
                const unsigned int                 finest)
    {
      return from && *from + 2 <= finest;
    }

    std::optional<unsigned int>
    first_level_with_node_at(const Location &location)
    {
      // As a share of a cell. Past that level, every point is so close to a
      // node.
      constexpr double on_node = 1e-7;
      constexpr int    deepest = 20;
      for (int level = 0; level <= deepest; ++level)
        if (std::all_of(location.reference.begin(), location.reference.end(),
                        [&](const double x) {
                          return std::abs(std::ldexp(x, level) -
                                          std::round(std::ldexp(x, level))) <
                                 on_node;
                        }))
          return level;
      return std::nullopt;
    }

    /// The level from which on the errors fall as they would without it, if
    /// there is one.
    std::optional<unsigned int> harmless_from(const Jump        &jump,
                                              const unsigned int finest)
    {
      if (!jump.is_peak)
        return jump.aligned_from;
      for (unsigned int level = 0; level <= finest; ++level)
        if (!jump.is_missed_on(level))
          return level;
      return std::nullopt;
    }

    bool is_missed(const Jump &jump, const unsigned int finest)
    {
      return jump.is_missed_on(finest) &&
             (jump.is_peak || jump.aligned_from.value_or(finest + 1) > finest);
    }
  } // namespace

  ErrorBudget::ErrorBudget(const Problem &problem)
    : problem(problem)
    , jumps(find_jumps(problem))
    , jumps_in_u(problem.equation.jumps_in_u())
  {
    for (const PointSource &source : problem.equation.point_sources)
      for (const Location &location :
           source.well ? source.well->places :
                         std::array{source.location, source.location})
        {
          const std::optional<unsigned int> level =
            source.strength == 0 ? 0 : first_level_with_node_at(location);
          sources_on_nodes = level && sources_on_nodes ?
                               std::max(level, sources_on_nodes) :
                               std::nullopt;
        }
  }

  std::optional<double>
  ErrorBudget::share_of_jumps(const unsigned int           finest,
                              const std::array<double, 2> &range,
                              const double                 ramp_width) const
  {
    std::optional<double> share;
    for (const Jump &jump : jumps)
      if (!serves(harmless_from(jump, finest), finest))
        share =
          std::max(share.value_or(0), jump.is_peak ? 0 : jump.share_on(finest));

    // A melting range that was widened is a jump, as far as the mesh can tell.
    std::vector<Formula> comparisons = jumps_in_u;
    if (const std::optional<Melting> &melting = problem.equation.melting)
      {
        const Formula u = Formula::variable(variable::u);
        const Formula is_narrow(Operation::less_equal,
                                {melting->end - melting->start,
                                 Equation::melting_share * ramp_width});
        for (unsigned int m = 0; m < problem.domain.n_materials(); ++m)
          comparisons.push_back(substitute(
            select(
              {Operation::equal, {melting->latent_heat.formula, 0}}, 0,
              select(is_narrow, {Operation::less, {melting->start, u}}, 0)),
            variable::material, m));
      }

    for (const Formula &comparison : comparisons)
      {
        IntervalEvaluator truth(comparison);
        truth.set(variable::u, {range[0], range[1]});
        if (!truth.evaluate().is_point())
          share = std::max(
            {share.value_or(0), problem.domain.relative_cell_size(finest),
             ramp_width > 0 ?
               ramp_width / std::max(range[1] - range[0], ramp_width) :
               0});
      }
    return share;
  }

  Quantity ErrorBudget::quantity(const Evidence &evidence) const
  {
    const auto &[all, finest, variation, range, from_steps,
                 has_even_electrodes] = evidence;
    if (problem.domain.flaw)
      return without_bar(all, *problem.domain.flaw);
    if (all.back().obstacle)
      return without_bar(all, all.back().obstacle->reason);
    if (std::any_of(jumps.begin(), jumps.end(), [&](const Jump &jump) {
          return is_missed(jump, evidence.finest);
        }))
      return without_bar(all, "a layer or a peak is too thin for the mesh");
    if (problem.time && !from_steps)
      return without_bar(all, "the error of the time steps was not measured");

    Roughness roughness;
    if (const std::optional<double> share =
          share_of_jumps(finest, range, all.back().ramp_width))
      roughness.of_jumps = *share * variation;
    if (all.back().of_jumps)
      roughness.of_jumps =
        roughness.of_jumps.value_or(0) + *all.back().of_jumps;
    roughness.has_pole =
      problem.domain.dim() > 1 && !problem.equation.point_sources.empty();
    roughness.has_loose_source = !serves(sources_on_nodes, finest);

    roughness.has_even_electrodes = has_even_electrodes;
    roughness.of_steps            = from_steps ? from_steps->width : 0;

    // Coarser levels have solved another problem.
    unsigned int first = roughness.has_loose_source ? 0 : *sources_on_nodes;
    for (const Jump &jump : jumps)
      if (const std::optional<unsigned int> from = harmless_from(jump, finest);
          serves(from, finest))
        first = std::max(first, *from);
    const auto n_used =
      static_cast<long>(std::min<std::size_t>(finest + 1 - first, all.size()));

    Quantity result = error_bar({all.end() - n_used, all.end()}, roughness);
    if (from_steps && result.uncertainty)
      {
        result.best += from_steps->shift;
        result.time_uncertainty = from_steps->width;
        *result.uncertainty += from_steps->width;
      }

    if (result.uncertainty)
      *result.uncertainty +=
        problem.domain.shape_error() * variation + all.back().doubt;
    return result;
  }

  Warnings ErrorBudget::warnings(const unsigned int finest) const
  {
    Warnings              texts;
    std::set<std::string> named;
    const auto            add = [&](const Jump &jump, const std::string &text) {
      if (named.insert(jump.origin).second)
        texts.push_back(
                     fmt::format(fmt::runtime(text), jump.origin,
                                 to_string(jump.position, problem.domain.dim())));
    };

    for (const Jump &jump : jumps)
      if (is_missed(jump, finest))
        add(jump, jump.is_peak ?
                    "{} has a peak near {} that is too narrow for the mesh. "
                    "The run may miss it, and gives no error bars. Grade the "
                    "mesh toward it, or use a Point source." :
                    "{} has a layer near {} that is too thin for the mesh. The "
                    "run may miss it, and gives no error bars. Let the coarse "
                    "mesh follow both of its sides.");
    for (const Jump &jump : jumps)
      if (!jump.is_peak && finest >= 2 && !serves(jump.aligned_from, finest))
        add(jump, "{} switches inside a cell near {}. It jumps there, so the "
                  "order is only 1 and error bars are wide. Let the coarse "
                  "mesh follow the jump.");
    return texts;
  }
} // namespace excmg
