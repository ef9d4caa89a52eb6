// One solve of excmg's elements on an image, without the lower bound that a run
// adds. Its time includes reading the image, finding the paths and numbering
// the nodes.
//
//   one_solve 2 scan.npy Image/Conducting=0 Effective/Directions=x
//   Solver/Tolerance=1e-8

#include <excmg/input/prm/read_problem.h>
#include <excmg/runtime.h>
#include <excmg/voxels/elements.h>
#include <excmg/voxels/minimization.h>

#include "driver.h"

namespace
{
  using namespace excmg;

  benchmark::Figures run(const benchmark::Arguments &words)
  {
    if (words.size() < 2)
      throw std::invalid_argument(
        "Give the threads, an image, and any overrides.");
    set_n_threads(std::stoi(words[0]));
    const double  start = benchmark::now();
    const Problem problem =
      read_problem(words[1], {words.begin() + 2, words.end()});
    const voxels::Elements elements(
      std::make_shared<voxels::PathCells>(problem, 0, Axes{0}));
    Observer      nobody;
    Vector        w = Vector::zeros(elements.space());
    const Outcome outcome =
      voxels::Minimization(elements, problem.solver, nobody)
        .run(
          w,
          [&](const Vector &v, Vector &r) {
            return elements.evaluate(0, v, r);
          },
          [](double, double) { return false; });
    const double seconds = benchmark::now() - start;
    return {{"seconds", seconds},
            {"unknowns", elements.space()->n_nodes},
            {"iterations", outcome.iterations},
            {"residual", outcome.relative_residual},
            {"effective",
             elements.cells->energy_scale() * elements.product(0, w, 0, w)}};
  }
} // namespace

int main(int argc, char **argv) // NOLINT(bugprone-exception-escape)
{
  const excmg::Runtime runtime;
  return benchmark::report(run, argc, argv);
}
