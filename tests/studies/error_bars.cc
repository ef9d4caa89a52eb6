// Prints the table of doc/accuracy.md, and each bar that misses:
//   build/tests/excmg_error_bars [FIRST_SEED [N_SEEDS]]

#include <excmg/runtime.h>

#include "../known_answers.h"

int main(int argc, char **argv) // NOLINT(bugprone-exception-escape)
{
  using namespace excmg::test;
  const excmg::Runtime     runtime;
  const unsigned int       first  = argc > 1 ? std::stoul(argv[1]) : 1000;
  const unsigned int       n      = argc > 2 ? std::stoul(argv[2]) : 30;
  const std::vector<Trial> trials = run_trials(first, first + n, 300000);

  for (const Trial &trial : trials)
    if (trial.quantity.uncertainty && !trial.covers())
      fmt::print("{}, {}, {} levels: the error is {:.2f} bars\n", trial.family,
                 trial.description, trial.n_levels,
                 std::abs(trial.quantity.best - trial.exact) /
                   *trial.quantity.uncertainty);

  fmt::print(
    "\n| Family | Quantities | Bars | Misses | Coverage | With a bar, from "
    "five levels | Median bar / own error |\n|---|--:|--:|--:|--:|--:|--:|\n");
  for (const std::string family :
       {"smooth", "boundary layer", "nonlinear", "checkerboard", "corner",
        "stopped early", "jump inside cells", ""})
    {
      const Score score(trials, family);
      fmt::print("| {} | {} | {} | {} | {:.2f}% | {:.1f}% | {:.3f} |\n",
                 family.empty() ? "all" : family, score.n_quantities,
                 score.n_bars, score.n_misses, 100 * score.coverage(),
                 100 * score.share_with_bar, score.median_width);
    }
}
