#include <excmg/base/messages.h>
#include <excmg/method/level/floating_parts.h>

namespace excmg
{
  namespace
  {
    /// For each part, a number that is positive if it has a Dirichlet
    /// condition, a Robin condition or a reaction.
    std::vector<double> anchors(const Level       &level,
                                const unsigned int n_parts,
                                const Equation    &equation,
                                const Vector      *u)
    {
      const Communicator &communicator = level.space()->communicator;
      std::vector<double> anchored(n_parts);
      auto                range = level.nodes().begin();
      for (const IndexRange &fixed : level.fixed_nodes(equation))
        {
          while (range->end <= fixed.begin)
            ++range;
          for (auto other = range;
               other != level.nodes().end() && other->begin < fixed.end;
               ++other)
            anchored[other->label] = 1;
        }
      communicator.sum(anchored);
      if (std::count(anchored.begin(), anchored.end(), 0.) == 0)
        return anchored;

      Vector absorption = level.integrate(equation.reaction, u);
      level.integrate_boundaries(equation.on_boundaries(&Boundary::transfer), u,
                                 &absorption);
      for_each_entry(level.nodes(), [&](const std::size_t  entry, std::size_t,
                                        const unsigned int part) {
        if (absorption[entry] != 0)
          anchored[part] = 1;
      });
      communicator.sum(anchored);
      return anchored;
    }

    /// As shares of the sources: an imbalance that may come from their last
    /// printed digits, and one that no quadrature explains.
    constexpr double least_refused = 1e-6;
    constexpr double most_passed   = 0.1;

    /// How far quadrature may upset a part's balance on the last level: twice
    /// its change per level, over the last three. A lone level can only guess.
    double quadrature_error(const std::vector<FloatingParts::Balance> &levels,
                            const unsigned int                         part)
    {
      constexpr double      guessed_share = 1e-3;
      constexpr std::size_t n_compared    = 3;
      double                error =
        levels.size() == 1 ? guessed_share * levels.back().gross[part] : 0;
      for (std::size_t back = 1; back < levels.size() && back <= n_compared;
           ++back)
        error = std::max(
          error, 2 *
                   std::abs(levels.back().net[part] -
                            levels[levels.size() - 1 - back].net[part]) /
                   static_cast<double>(back));
      return error;
    }

    [[noreturn]] void refuse_imbalance(const Problem     &problem,
                                       const unsigned int part,
                                       const double       net)
    {
      refuse(
        problem.origin,
        "nothing holds {}, and its Source, Flux and point sources do not "
        "balance: they add up to {:.6g}. So there is no steady state. Add a "
        "Boundary with a Value or a Transfer coefficient, or balance them.",
        name_of_part(problem.domain, part), net);
    }
  } // namespace

  std::string name_of_part(const Domain &domain, const unsigned int part)
  {
    std::int64_t cell = 0;
    while (!domain.is_live(cell) || domain.part(cell) != part)
      ++cell;
    return domain.n_parts() == 1 ?
             "the domain" :
             "the part of the domain around " +
               to_string(domain.mesh().center(cell), domain.dim());
  }

  FloatingParts::FloatingParts(const Level    &level,
                               const Equation &equation,
                               const Vector   *u)
    : n_parts(level.domain.n_parts())
  {
    const std::vector<double> anchored = anchors(level, n_parts, equation, u);
    if (std::count(anchored.begin(), anchored.end(), 0.) == 0)
      return;
    std::copy_if(
      level.nodes().begin(), level.nodes().end(), std::back_inserter(ranges),
      [&](const IndexRange &range) { return anchored[range.label] == 0; });
    node_volumes = level.integrate(Field(1), nullptr);
    volumes      = sums([&](const std::size_t i) { return node_volumes[i]; });
    n_nodes      = sums([](std::size_t) { return 1.; });
  }

  template <typename Term>
  std::vector<double> FloatingParts::sums(const Term &term) const
  {
    const Space        &space = *node_volumes.space();
    std::vector<double> result(n_parts);
    for (const IndexRange &range : ranges)
      if (range.begin < space.n_owned)
        result[range.label] += vector_sum(range.begin, range.end, term);
    space.communicator.sum(result);
    return result;
  }

  FloatingParts::Balance FloatingParts::balance(Vector &load) const
  {
    if (!any())
      return {std::vector<double>(n_parts), std::vector<double>(n_parts)};
    Balance before = {
      sums([&](const std::size_t i) { return load[i]; }),
      sums([&](const std::size_t i) { return std::abs(load[i]); })};
    for_each_entry(
      ranges, [&](const std::size_t i, std::size_t, const unsigned int part) {
        load[i] -= before.net[part] / volumes[part] * node_volumes[i];
      });
    return before;
  }

  void FloatingParts::remove_mean(Vector &u) const
  {
    if (!any())
      return;
    const std::vector<double> integrals =
      sums([&](const std::size_t i) { return u[i] * node_volumes[i]; });
    for_each_entry(
      ranges, [&](const std::size_t i, std::size_t, const unsigned int part) {
        u[i] -= integrals[part] / volumes[part];
      });
  }

  void FloatingParts::project(Vector &v) const
  {
    if (!any())
      return;
    const std::vector<double> totals =
      sums([&](const std::size_t i) { return v[i]; });
    for_each_entry(
      ranges, [&](const std::size_t i, std::size_t, const unsigned int part) {
        v[i] -= totals[part] / n_nodes[part];
      });
  }

  double check_balance(const std::vector<FloatingParts::Balance> &levels,
                       const Problem                             &problem)
  {
    EXCMG_ASSERT(!levels.empty(), "There is a level to judge by.");
    const auto &[net, gross] = levels.back();
    double largest           = 0;
    for (unsigned int part = 0; part < net.size(); ++part)
      {
        if (net[part] == 0)
          continue;
        if (std::abs(net[part]) > std::clamp(quadrature_error(levels, part),
                                             least_refused * gross[part],
                                             most_passed * gross[part]))
          refuse_imbalance(problem, part, net[part]);
        largest = std::max(largest, std::abs(net[part]) / gross[part]);
      }
    return largest;
  }
} // namespace excmg
