#include "known_answers.h"

#include <fmt/format.h>

#include <set>

#include "engineering_families.h"

namespace excmg::test
{
  std::vector<Family> all_families()
  {
    std::vector<Family> families = steady_families();
    for (const Family &family : families_in_time())
      families.push_back(family);
    for (const Family &family : engineering_families())
      families.push_back(family);
    return families;
  }

  std::vector<Trial> run_trials(const Family      &family,
                                const unsigned int seed,
                                const double       most_nodes)
  {
    const std::string key = fmt::format("{} {}", family.name, seed);
    Draw              draw(std::seed_seq(key.begin(), key.end()));
    auto [problem, answers] = family.draw(draw);
    problem.exact_solution.reset();

    // A run in time solves each level many times, and one on a stored matrix
    // takes longer for each node.
    const double limit =
      most_nodes / (problem.time                             ? 16 :
                    problem.solver.engine == Engine::lattice ? 1 :
                                                               4);
    problem.refinements = std::array{2, 2, 3, 3, 4, 4, 4, 5, 6}[draw.below(9)];
    while (problem.refinements > 2 &&
           problem.domain.n_nodes(problem.refinements) > limit)
      --problem.refinements;

    Observer nobody;
    Results  results = Solution(problem, world(), nobody).results();
    if (!problem.time)
      results.snapshots.push_back(
        {0, results.probes, results.inflows, results.wells, results.measures});

    std::vector<Trial> trials;
    for (const Snapshot &snapshot : results.snapshots)
      for (const QuantityKind *kind : quantity_kinds)
        for (const auto &[name, quantity] : snapshot.*kind->in_snapshot)
          if (const auto answer = answers.find(name); answer != answers.end())
            trials.push_back({family.name, seed,
                              fmt::format("{}D, {} {}", problem.domain.dim(),
                                          kind->label, name),
                              problem.refinements + 1, quantity,
                              answer->second(snapshot.time)});
    if (trials.empty())
      throw std::runtime_error(fmt::format("{}: {}", key,
                                           results.warnings.empty() ?
                                             "nothing is known" :
                                             results.warnings.front()));
    return trials;
  }

  Score::Score(const std::vector<Trial> &trials, const std::string &family)
  {
    std::set<std::pair<std::string, unsigned int>> problems;
    std::vector<double>                            widths;
    double                                         n_deep = 0;
    for (const Trial &trial : trials)
      if (family.empty() || trial.family == family)
        {
          problems.emplace(trial.family, trial.seed);
          n_deep += trial.n_levels >= 4 ? 1 : 0;
          const std::optional<double> &bar = trial.quantity.uncertainty;
          if (!bar)
            continue;
          ++n_bars;
          n_misses += trial.miss() > 1 ? 1 : 0;
          worst_miss = std::max(worst_miss, trial.miss());
          share_with_bar += trial.n_levels >= 4 ? 1 : 0;
          if (trial.n_levels == 5 && trial.quantity.value != trial.exact)
            widths.push_back(*bar /
                             std::abs(trial.quantity.value - trial.exact));
        }

    n_problems = problems.size();
    share_with_bar /= n_deep;
    std::sort(widths.begin(), widths.end());
    if (!widths.empty())
      median_width = widths[widths.size() / 2];
  }
} // namespace excmg::test
