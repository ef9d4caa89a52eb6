// Measures one step of excmg's CG on the finest level of a box: its time,
// beside that of a triad on the same vectors, and its messages.
//
//   mpirun -n 4 cg_step 1 Jacobi-CG smooth.prm Mesh/Refinements=3

#include <excmg/input/prm/read_problem.h>
#include <excmg/lattice/assembly/make_kernel.h>
#include <excmg/lattice/engine.h>
#include <excmg/method/linear/iterations.h>
#include <excmg/runtime.h>

#include <utility>

#include "driver.h"

namespace
{
  struct Traffic
  {
    double messages   = 0;
    double bytes      = 0;
    double reductions = 0;
  } traffic;

  void count_message(const int n, MPI_Datatype type)
  {
    int size = 0;
    MPI_Type_size(type, &size);
    traffic.messages += 1;
    traffic.bytes += static_cast<double>(n) * size;
  }
} // namespace

// MPI's profiling interface lets these stand in front of the library's own, for
// Trilinos' calls too.
int MPI_Isend(const void  *data,
              int          n,
              MPI_Datatype type,
              int          to,
              int          tag,
              MPI_Comm     ranks,
              MPI_Request *request)
{
  count_message(n, type);
  return PMPI_Isend(data, n, type, to, tag, ranks, request);
}

int MPI_Send(
  const void *data, int n, MPI_Datatype type, int to, int tag, MPI_Comm ranks)
{
  count_message(n, type);
  return PMPI_Send(data, n, type, to, tag, ranks);
}

int MPI_Rsend(
  const void *data, int n, MPI_Datatype type, int to, int tag, MPI_Comm ranks)
{
  count_message(n, type);
  return PMPI_Rsend(data, n, type, to, tag, ranks);
}

int MPI_Allreduce(const void  *in,
                  void        *out,
                  int          n,
                  MPI_Datatype type,
                  MPI_Op       operation,
                  MPI_Comm     ranks)
{
  traffic.reductions += ranks == MPI_COMM_SELF ? 0 : 1;
  return PMPI_Allreduce(in, out, n, type, operation, ranks);
}

namespace
{
  using namespace excmg;

  constexpr int n_steps = 8;

  double triad_seconds(const std::shared_ptr<const Space> &space)
  {
    std::array<Vector, 3> v    = {Vector::zeros(space), Vector::zeros(space),
                                  Vector::zeros(space)};
    double                best = INFINITY;
    for (int n = 0; n < 3 + n_steps; ++n)
      {
        // Each is written in turn: pages that were only read are all one page.
        const double start = MPI_Wtime();
        v[n % 3].assign([a = v[(n + 1) % 3].data(), b = v[(n + 2) % 3].data()](
                          const long i) { return a[i] + 3 * b[i]; });
        if (n >= 3)
          best = std::min(best, MPI_Wtime() - start);
      }
    return best;
  }

  benchmark::Figures run(const benchmark::Arguments &words)
  {
    if (words.size() < 3 ||
        (words[1] != "Jacobi-CG" && words[1] != "multigrid-CG"))
      throw std::invalid_argument(
        "Give the threads, Jacobi-CG or multigrid-CG, a .prm file, and any "
        "overrides.");
    const Communicator world(MPI_COMM_WORLD);
    set_n_threads(std::stoi(words[0]));
    const Problem problem =
      read_problem(words[2], {words.begin() + 3, words.end()});
    const auto   hierarchy = lattice::make_hierarchy(problem, world);
    const Level *level     = &hierarchy->level(problem.refinements);

    const auto a = level->discretize(problem.equation, nullptr);
    Vector     x = Vector::zeros(level->space());
    Vector     r = level->integrate(problem.equation.source, nullptr);
    fill(r, a->fixed_nodes(), 0);

    int        steps = 0;
    double     best  = INFINITY;
    double     last  = MPI_Wtime();
    Traffic    in_step;
    const Stop stop = [&](const IterationReport &) {
      const double start = std::exchange(last, MPI_Wtime());
      // The first call ends only a part of a step.
      if (steps > 0)
        best = std::min(best, last - start);
      in_step = std::exchange(traffic, {});
      return ++steps > n_steps;
    };
    if (words[1] == "Jacobi-CG")
      conjugate_gradients(*a, &a->inverse_diagonal(), x, r, stop);
    else
      {
        std::vector<Descent> one;
        one.push_back(
          {a->float_multigrid(false)->directions(*a, l2_norm(r)), x, r, stop});
        conjugate_gradients(std::move(one));
      }

    const lattice::KernelKind kernel = lattice::kernel_kind(
      problem.domain, problem.equation, problem.refinements);
    return {{"seconds", best},
            {"triad_seconds", triad_seconds(level->space())},
            {"unknowns", level->space()->n_nodes},
            {"kernel", static_cast<int>(kernel)},
            {"messages", world.sum(in_step.messages)},
            {"message_bytes", world.sum(in_step.bytes)},
            {"reductions", in_step.reductions}};
  }
} // namespace

int main(int argc, char **argv) // NOLINT(bugprone-exception-escape)
{
  const excmg::Runtime runtime;
  return benchmark::report(run, argc, argv);
}
