// Prints the table of doc/accuracy.md, and each bar that misses:
//   build/tests/excmg_error_bars [FIRST_SEED [N_SEEDS [FAMILY]]]

#include <excmg/runtime.h>

#include <fmt/format.h>

#include "../known_answers.h"

int main(int argc, char **argv) // NOLINT(bugprone-exception-escape)
{
  using namespace excmg::test;
  const excmg::Runtime runtime;

  // The rules were chosen on seeds below 2000.
  const unsigned int first = argc > 1 ? std::stoul(argv[1]) : 5000;
  const unsigned int n     = argc > 2 ? std::stoul(argv[2]) : 60;

  std::vector<std::string> names;
  std::vector<Trial>       trials;
  for (const Family &family : all_families())
    if (argc <= 3 || std::string(argv[3]) == family.name)
      {
        names.emplace_back(family.name);
        for (unsigned int seed = first; seed < first + n; ++seed)
          for (const Trial &trial : run_trials(family, seed, 300000))
            trials.push_back(trial);
      }
  names.emplace_back();

  for (const Trial &trial : trials)
    if (trial.quantity.uncertainty && trial.miss() > 1)
      fmt::print("{}, seed {}, {}, {} levels: the error is {:.2f} bars\n",
                 trial.family, trial.seed, trial.description, trial.n_levels,
                 trial.miss());

  fmt::print("\n| Family | Problems | Bars | Misses | Hold | Largest error / "
             "bar | With a bar, from "
             "four levels | Median bar / own error, five levels "
             "|\n|---|--:|--:|--:|--:|--:|--:|--:|\n");
  for (const std::string &name : names)
    {
      const Score score(trials, name);
      fmt::print(
        "| {} | {} | {} | {} | {:.2f}% | {:.2f} | {:.1f}% | {:.3g} |\n",
        name.empty() ? "all" : name, score.n_problems, score.n_bars,
        score.n_misses, 100 * score.coverage(), score.worst_miss,
        100 * score.share_with_bar, score.median_width);
    }
}
