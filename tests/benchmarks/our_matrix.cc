// hypre's CG with BoomerAMG, on the matrix and the load of a problem's finest
// level. Each rank hands over the rows of its own patches, which is not timed.
//
//   mpirun -n 2 our_matrix shell.prm Mesh/File=shell.msh

#include <excmg/driver/solve.h>
#include <excmg/input/prm/read_problem.h>
#include <excmg/runtime.h>

#include <numeric>

#include "hypre_system.h"

namespace
{
  using namespace excmg;

  /// One more than the row of each free node, and the first row of this rank.
  std::pair<Vector, int> number_rows(const Operator &a)
  {
    const Space &space   = *a.space();
    Vector       numbers = Vector::zeros(a.space());
    std::fill_n(numbers.data(), space.n_owned, 1.);
    fill(numbers, a.fixed_nodes(), 0);
    const std::vector<double> counts = space.communicator.gather(
      std::accumulate(numbers.data(), numbers.data() + space.n_owned, 0.));
    const double first =
      std::accumulate(counts.begin(), counts.begin() + benchmark::rank(), 0.);
    double next = first;
    for (std::size_t i = 0; i < space.n_owned; ++i)
      numbers[i] = numbers[i] > 0 ? ++next : 0;
    a.fill_copies(numbers);
    return {std::move(numbers), static_cast<int>(first)};
  }

  benchmark::Figures run(const benchmark::Arguments &words)
  {
    if (words.empty())
      throw std::invalid_argument("Give a .prm file, and any overrides.");
    set_n_threads(1);
    const Problem problem =
      read_problem(words[0], {words.begin() + 1, words.end()});
    Discretization engine = discretize(problem, Communicator(MPI_COMM_WORLD));
    const Level   &level  = engine.hierarchy().level(problem.refinements);
    std::unique_ptr<Operator> a = level.discretize(problem.equation, nullptr);

    Vector u = Vector::zeros(level.space());
    scatter(fixed_values(level, problem.equation), a->fixed_nodes(), u);
    Vector b = integrate_sources(level, problem.equation, nullptr);
    a->residual(b, b, u);

    const auto [numbers, first]     = number_rows(*a);
    const std::size_t       n_owned = level.space()->n_owned;
    const benchmark::System system(
      first, static_cast<int>(
               *std::max_element(numbers.data(), numbers.data() + n_owned)) -
               1);
    for (const auto &[row, column, value] : a->terms(numbers))
      {
        int n = 1;
        HYPRE_IJMatrixAddToValues(system.a, 1, &n, &row, &column, &value);
      }
    a.reset();
    for (std::size_t i = 0; i < n_owned; ++i)
      if (const int row = static_cast<int>(numbers[i]) - 1; row >= 0)
        HYPRE_IJVectorSetValues(system.b, 1, &row, &b[i]);

    benchmark::Figures figures = solve(system, 0.25);
    double             probe   = 0;
    for (const auto &[entry, weight] :
         level.weights(problem.domain.mesh().on_level(
                         problem.probes.at(0).location, level.number),
                       0))
      if (entry < n_owned)
        {
          if (const int row = static_cast<int>(numbers[entry]) - 1; row >= 0)
            HYPRE_IJVectorGetValues(system.u, 1, &row, &u[entry]);
          probe += weight * u[entry];
        }
    figures["probe"]    = benchmark::sum_over_ranks(probe);
    figures["unknowns"] = level.space()->n_nodes;
    return figures;
  }
} // namespace

int main(int argc, char **argv) // NOLINT(bugprone-exception-escape)
{
  const excmg::Runtime runtime;
  HYPRE_Init();
  const int status = benchmark::report(run, argc, argv);
  HYPRE_Finalize();
  return status;
}
