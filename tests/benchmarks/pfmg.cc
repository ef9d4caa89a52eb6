// hypre's CG with PFMG on the unit cube. Assembly is not timed.
//
//   mpirun -n 2 pfmg per-node smooth 256
//   mpirun -n 2 pfmg constant heat 128 100    # Crank-Nicolson steps of 1/128
//   mpirun -n 2 pfmg per-node smooth 64 1e-9  # With 32 too, and extrapolated

#include <HYPRE_struct_ls.h>
#include <_hypre_struct_mv.h>

#include <algorithm>
#include <numeric>

#include "slab.h"

namespace
{
  using namespace benchmark;

  /// Symmetric storage keeps the centre of a stencil and what comes before it.
  constexpr int n_entries = 14;

  HYPRE_StructGrid make_grid(Block nodes)
  {
    HYPRE_StructGrid grid = nullptr;
    HYPRE_StructGridCreate(MPI_COMM_WORLD, 3, &grid);
    HYPRE_StructGridSetExtents(grid, nodes.first.data(), nodes.last.data());
    HYPRE_StructGridAssemble(grid);
    return grid;
  }

  HYPRE_StructVector zeros(HYPRE_StructGrid grid)
  {
    HYPRE_StructVector v = nullptr;
    HYPRE_StructVectorCreate(MPI_COMM_WORLD, grid, &v);
    HYPRE_StructVectorInitialize(v);
    HYPRE_StructVectorAssemble(v);
    return v;
  }

  /// hypre keeps a stencil for each node, or just one if all are the same.
  enum class Storage
  {
    per_node,
    constant
  };

  struct System
  {
    System(const Slab      &slab,
           HYPRE_StructGrid grid,
           const Storage    storage,
           const Equation  &equation)
      : b(zeros(grid))
    {
      HYPRE_StructStencil stencil = nullptr;
      HYPRE_StructStencilCreate(3, n_entries, &stencil);
      std::array<int, n_entries> entries{};
      std::iota(entries.begin(), entries.end(), 0);
      for (const int entry : entries)
        HYPRE_StructStencilSetElement(stencil, entry,
                                      neighbor({0, 0, 0}, entry).data());
      HYPRE_StructMatrixCreate(MPI_COMM_WORLD, grid, stencil, &a);
      HYPRE_StructMatrixSetSymmetric(a, 1);
      if (storage == Storage::constant)
        HYPRE_StructMatrixSetConstantEntries(a, n_entries, entries.data());
      HYPRE_StructMatrixInitialize(a);

      slab.assemble(equation, [&](Block plane, const std::vector<Row> &rows) {
        std::vector<double> values;
        std::vector<double> loads;
        plane.for_each([&](const Index &node) {
          const Row &row = rows[loads.size()];
          loads.push_back(row.load);
          // PFMG takes a zero for a boundary, and Q1 has zeros across faces.
          for (const int entry : entries)
            values.push_back(row.stencil[entry] == 0 &&
                                 slab.free.holds(neighbor(node, entry)) ?
                               -1e-30 :
                               row.stencil[entry]);
        });
        const int inner_node = plane.length(0) + 1;
        if (storage == Storage::per_node)
          HYPRE_StructMatrixSetBoxValues(a, plane.first.data(),
                                         plane.last.data(), n_entries,
                                         entries.data(), values.data());
        else if (plane.first[1] == slab.owned.first[1] + 1)
          HYPRE_StructMatrixSetConstantValues(a, n_entries, entries.data(),
                                              &values[n_entries * inner_node]);
        HYPRE_StructVectorSetBoxValues(b, plane.first.data(), plane.last.data(),
                                       loads.data());
      });
      HYPRE_StructMatrixAssemble(a);
      HYPRE_StructVectorAssemble(b);
    }

    HYPRE_StructMatrix a = nullptr;
    HYPRE_StructVector b;
  };

  class Solver
  {
  public:
    Solver(HYPRE_StructMatrix a,
           HYPRE_StructVector b,
           HYPRE_StructVector x,
           const double       relative_residual = tolerance)
      : a(a)
    {
      HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &pfmg);
      HYPRE_StructPFMGSetMaxIter(pfmg, 1);
      HYPRE_StructPFMGSetTol(pfmg, 0);
      HYPRE_StructPFMGSetZeroGuess(pfmg);
      HYPRE_StructPFMGSetRelaxType(pfmg, 0);
      HYPRE_StructPFMGSetSkipRelax(pfmg, 1);
      HYPRE_StructPFMGSetRAPType(pfmg, 0);
      HYPRE_StructPFMGSetNumPreRelax(pfmg, 1);
      HYPRE_StructPFMGSetNumPostRelax(pfmg, 1);

      HYPRE_StructPCGCreate(MPI_COMM_WORLD, &cg);
      HYPRE_StructPCGSetTol(cg, relative_residual);
      HYPRE_StructPCGSetTwoNorm(cg, 1);
      HYPRE_StructPCGSetPrecond(cg, HYPRE_StructPFMGSolve,
                                HYPRE_StructPFMGSetup, pfmg);
      HYPRE_StructPCGSetup(cg, a, b, x);
    }

    Solver(const Solver &) = delete;

    ~Solver()
    {
      HYPRE_StructPCGDestroy(cg);
      HYPRE_StructPFMGDestroy(pfmg);
    }

    void solve(HYPRE_StructVector b, HYPRE_StructVector x)
    {
      HYPRE_StructPCGSolve(cg, a, b, x);
      int    n    = 0;
      double left = 0;
      HYPRE_StructPCGGetNumIterations(cg, &n);
      HYPRE_StructPCGGetFinalRelativeResidualNorm(cg, &left);
      iterations = n;
      residual   = std::max(residual, left);
    }

    /// Those of the last solve, and the worst of all.
    double iterations = 0;
    double residual   = 0;

  private:
    HYPRE_StructMatrix a;
    HYPRE_StructSolver pfmg = nullptr;
    HYPRE_StructSolver cg   = nullptr;
  };

  /// Calls visit(node, value) for this rank's nodes.
  template <typename Visit>
  void
  for_each_value(const Slab &slab, HYPRE_StructVector u, const Visit &visit)
  {
    Block line   = slab.owned;
    line.last[0] = line.first[0];
    std::vector<double> values(slab.owned.length(0));
    line.for_each([&](Index node) {
      Index end = {slab.owned.last[0], node[1], node[2]};
      HYPRE_StructVectorGetBoxValues(u, node.data(), end.data(), values.data());
      for (const double value : values)
        {
          visit(node, value);
          ++node[0];
        }
    });
  }

  Figures figures(const Slab        &slab,
                  const Solver      &solver,
                  const double       seconds,
                  HYPRE_StructVector u,
                  const Field       &exact)
  {
    double squares = 0;
    for_each_value(slab, u, [&](const Index &node, const double value) {
      squares += std::pow(value - exact(slab.position(node)), 2);
    });
    return {{"seconds", seconds},
            {"unknowns", slab.n_nodes()},
            {"iterations", solver.iterations},
            {"residual", solver.residual},
            {"error", std::sqrt(sum_over_ranks(squares) / slab.n_nodes())}};
  }

  Point isotropic(const double k)
  {
    return {k, k, k};
  }

  std::pair<Figures, HYPRE_StructVector>
  solve_steady(const Slab    &slab,
               const Storage  storage,
               const Problem &problem,
               const double   relative_residual = tolerance)
  {
    const auto diffusion = [&](const Point &p) {
      return isotropic(problem.diffusion ? problem.diffusion(p) : 1);
    };
    HYPRE_StructGrid   grid = make_grid(slab.owned);
    const System       system(slab, grid, storage,
                              {diffusion, 0, problem.source, problem.exact});
    HYPRE_StructVector u = zeros(grid);

    const double start = now();
    Solver       solver(system.a, system.b, u, relative_residual);
    solver.solve(system.b, u);
    return {figures(slab, solver, now() - start, u, problem.exact), u};
  }

  Slab cube(const int n)
  {
    if (n <= 2 * n_ranks())
      throw std::invalid_argument(
        "Each rank needs two planes. Use fewer ranks.");
    return {{n, n, n}, {1, 1, 1}, {{1, 1, 1}, {n - 1, n - 1, n - 1}}};
  }

  /// Richardson's u(h) + I (u(h) - u(2h)) / 3, with linear interpolation I.
  /// Only the two solves are timed.
  Figures solve_and_extrapolate(const int      n,
                                const Storage  storage,
                                const Problem &problem,
                                const double   relative_residual)
  {
    const Slab coarse = cube(n / 2);
    const Slab fine   = cube(n);
    const auto [below, coarse_u] =
      solve_steady(coarse, storage, problem, relative_residual);
    auto [result, fine_u] =
      solve_steady(fine, storage, problem, relative_residual);
    result["seconds"] += below.at("seconds");

    const int           m = n / 2 + 1;
    std::vector<double> change(std::size_t(m) * m * m);
    const auto          change_at = [&](const int i, const int j,
                               const int k) -> double          &{
      return change[i + m * (j + m * k)];
    };
    for_each_value(coarse, coarse_u, [&](const Index &c, const double value) {
      change_at(c[0], c[1], c[2]) -= value;
    });
    for_each_value(fine, fine_u, [&](const Index &f, const double value) {
      if (f[0] % 2 + f[1] % 2 + f[2] % 2 == 0)
        change_at(f[0] / 2, f[1] / 2, f[2] / 2) += value;
    });
    MPI_Allreduce(MPI_IN_PLACE, change.data(), static_cast<int>(change.size()),
                  MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);

    double squares = 0;
    for_each_value(fine, fine_u, [&](const Index &f, double value) {
      for (int c = 0; c < 8; ++c)
        value += change_at((f[0] + c % 2) / 2, (f[1] + c / 2 % 2) / 2,
                           (f[2] + c / 4) / 2) /
                 8 / 3;
      squares += std::pow(value - problem.exact(fine.position(f)), 2);
    });
    result["extrapolated_error"] =
      std::sqrt(sum_over_ranks(squares) / fine.n_nodes());
    return result;
  }

  /// dst = the sum of factor times vector, in one sweep. A term may be dst.
  void combine(HYPRE_StructVector                                        dst,
               const std::vector<std::pair<double, HYPRE_StructVector>> &terms)
  {
    constexpr int chunk = 512;
    const int     size  = hypre_StructVectorDataSize(dst);
    for (int begin = 0; begin < size; begin += chunk)
      {
        const int                 n = std::min(chunk, size - begin);
        std::array<double, chunk> sum{};
        for (const auto &[factor, vector] : terms)
          for (int i = 0; i < n; ++i)
            sum[i] += factor * hypre_StructVectorData(vector)[begin + i];
        std::copy_n(sum.begin(), n, hypre_StructVectorData(dst) + begin);
      }
  }

  /// The weights of the last n terms, newest first, that continue a sequence:
  /// those of 1 - (1 - z)^p (1 + z)^(n - p). The first factor follows its
  /// smooth part, and the second the alternating one that Crank-Nicolson never
  /// damps.
  std::vector<double> extrapolation_weights(const int n)
  {
    constexpr int       n_smooth = 6;
    std::vector<double> c(n + 1);
    c[0] = -1;
    for (int factor = 0; factor < n; ++factor)
      for (int i = n; i > 0; --i)
        c[i] += factor < n_smooth ? -c[i - 1] : c[i - 1];
    return {c.begin() + 1, c.end()};
  }

  /// A step solves (M / tau + theta A) w = b - A u for its increment. As in
  /// excmg, the first is taken in four quarters of backward Euler.
  Figures solve_heat(const Slab &slab, const Storage storage, const int n_steps)
  {
    constexpr int    n_kept = 8;
    const double     tau    = slab.spacing[0];
    HYPRE_StructGrid grid   = make_grid(slab.owned);
    const auto       system = [&](const double theta, const double rate,
                            const Field &source) {
      return System(slab, grid, storage,
                          {[=](const Point &) { return isotropic(theta); }, rate,
                     source, heat::exact});
    };
    const System stiffness = system(1, 0, heat::source);
    const System quarter   = system(1, 4 / tau, heat::exact);
    const System whole     = system(0.5, 1 / tau, heat::exact);

    HYPRE_StructVector              u = zeros(grid);
    HYPRE_StructVector              b = zeros(grid);
    std::vector<HYPRE_StructVector> increments(n_kept);
    for (HYPRE_StructVector &w : increments)
      w = zeros(grid);

    // b is the mean of the loads at two times.
    const auto advance = [&](Solver &solver, const double t0, const double t1,
                             const int n_earlier) {
      combine(
        b,
        {{(heat::amplitude(t0) + heat::amplitude(t1)) / 2, stiffness.b},
         {(heat::amplitude_rate(t0) + heat::amplitude_rate(t1)) / 2, whole.b}});
      HYPRE_StructMatrixMatvec(-1, stiffness.a, u, 1, b);

      std::vector<std::pair<double, HYPRE_StructVector>> guess;
      for (const double weight :
           extrapolation_weights(std::min(n_earlier, n_kept)))
        guess.emplace_back(weight, increments[guess.size()]);
      combine(increments.back(), guess);
      std::rotate(increments.begin(), increments.end() - 1, increments.end());

      solver.solve(b, increments[0]);
      combine(u, {{1, u}, {1, increments[0]}});
    };

    const double start = now();
    {
      Solver solver(quarter.a, b, u);
      for (int n = 1; n <= 4; ++n)
        advance(solver, n * tau / 4, n * tau / 4, n - 1);
    }
    Solver solver(whole.a, b, u);
    for (int n = 1; n < n_steps; ++n)
      advance(solver, n * tau, (n + 1) * tau, n - 1);
    return figures(slab, solver, now() - start, u, [&](const Point &p) {
      return heat::amplitude(n_steps * tau) * heat::exact(p);
    });
  }

  Figures run(const Arguments &words)
  {
    if (words.size() < 3 || words.size() > 4 ||
        (words[1] == "heat" && words.size() < 4) ||
        (words[0] != "per-node" &&
         (words[0] != "constant" || words[1] == "smooth")))
      throw std::invalid_argument(
        "Give per-node or, if the coefficient is so, constant; and then "
        "\"PROBLEM CELLS [TOLERANCE, to extrapolate]\" or \"heat CELLS "
        "STEPS\".");
    const Storage storage =
      words[0] == "constant" ? Storage::constant : Storage::per_node;
    const int n = std::stoi(words[2]);
    if (words[1] == "heat")
      return solve_heat(cube(n), storage, std::stoi(words[3]));
    const Problem problem = problem_named(words[1]);
    return words.size() == 3 ?
             solve_steady(cube(n), storage, problem).first :
             solve_and_extrapolate(n, storage, problem, std::stod(words[3]));
  }
} // namespace

int main(int argc, char **argv)
{
  return report_with_hypre(run, argc, argv);
}
