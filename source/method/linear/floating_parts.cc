#include <excmg/base/messages.h>
#include <excmg/method/linear/floating_parts.h>

namespace excmg
{
  namespace
  {
    /// For each part, a number that is positive if something holds it.
    std::vector<double> holds(const Level       &level,
                              const unsigned int n_parts,
                              const Equation    &equation,
                              const Vector      *u)
    {
      const Communicator &communicator = level.space()->communicator;
      std::vector<double> held(n_parts);
      auto                run = level.nodes().begin();
      for (const Run &fixed : level.fixed_nodes())
        {
          while (run->end <= fixed.begin)
            ++run;
          for (auto other = run;
               other != level.nodes().end() && other->begin < fixed.end;
               ++other)
            held[other->label] = 1;
        }
      communicator.sum(held);
      if (std::count(held.begin(), held.end(), 0.) == 0)
        return held;

      Vector absorption = level.integrate(equation.reaction, u);
      level.integrate_boundaries(equation.on_boundaries(&Boundary::transfer), u,
                                 &absorption);
      for_each_entry(level.nodes(), [&](const std::size_t  entry, std::size_t,
                                        const unsigned int part) {
        if (absorption[entry] != 0)
          held[part] = 1;
      });
      communicator.sum(held);
      return held;
    }

    [[noreturn]] void refuse_imbalance(const Problem     &problem,
                                       const unsigned int part,
                                       const double       net)
    {
      const Domain &domain = problem.domain;
      std::int64_t  cell   = 0;
      while (!domain.is_live(cell) || domain.part(cell) != part)
        ++cell;
      const std::string where =
        domain.n_parts() == 1 ?
          "the domain" :
          "the part of the domain around " +
            to_string(domain.mesh().center(cell), domain.dim());
      refuse(
        problem.origin,
        "nothing holds {}, and its Source, Flux and point sources do not "
        "balance: they add up to {:.6g}. So there is no steady state. Add a "
        "Boundary with a Value or a Transfer coefficient, or balance them.",
        where, net);
    }
  } // namespace

  FloatingParts::FloatingParts(const Level    &level,
                               const Domain   &domain,
                               const Equation &equation,
                               const Vector   *u)
    : n_parts(domain.n_parts())
  {
    const std::vector<double> held = holds(level, n_parts, equation, u);
    if (std::count(held.begin(), held.end(), 0.) == 0)
      return;
    std::copy_if(level.nodes().begin(), level.nodes().end(),
                 std::back_inserter(runs),
                 [&](const Run &run) { return held[run.label] == 0; });
    node_volumes = level.integrate(Field(1), nullptr);
    volumes      = sums([&](const std::size_t i) { return node_volumes[i]; });
    n_nodes      = sums([](std::size_t) { return 1.; });
  }

  template <typename Term>
  std::vector<double> FloatingParts::sums(const Term &term) const
  {
    const Space        &space = *node_volumes.space();
    std::vector<double> result(n_parts);
    for (const Run &run : runs)
      if (run.begin < space.n_owned)
        result[run.label] += vector_sum(run.begin, run.end, term);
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
      runs, [&](const std::size_t i, std::size_t, const unsigned int part) {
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
      runs, [&](const std::size_t i, std::size_t, const unsigned int part) {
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
      runs, [&](const std::size_t i, std::size_t, const unsigned int part) {
        v[i] -= totals[part] / n_nodes[part];
      });
  }

  double check_balance(const std::vector<FloatingParts::Balance> &levels,
                       const Problem                             &problem)
  {
    const auto &[net, gross] = levels.back();
    double largest           = 0;
    for (unsigned int part = 0; part < net.size(); ++part)
      {
        if (net[part] == 0)
          continue;
        double quadrature_error = levels.size() == 1 ? 1e-3 * gross[part] : 0;
        for (std::size_t back = 1;
             back < std::min<std::size_t>(levels.size(), 4); ++back)
          quadrature_error = std::max(
            quadrature_error,
            2 *
              std::abs(net[part] - levels[levels.size() - 1 - back].net[part]) /
              static_cast<double>(back));
        if (std::abs(net[part]) >
            std::clamp(quadrature_error, 1e-6 * gross[part], 0.1 * gross[part]))
          refuse_imbalance(problem, part, net[part]);
        largest = std::max(largest, std::abs(net[part]) / gross[part]);
      }
    return largest;
  }
} // namespace excmg
