// The multigrid in single precision: it must reach what doubles reach, or give
// way to them.

#include <excmg/lattice/grid/macro_mesh.h>
#include <excmg/lattice/grid/wavefront.h>
#include <excmg/method/linear/linear_solver.h>

#include "support.h"

namespace excmg::test
{
  namespace
  {
    struct Solved
    {
      Results results;
      bool    has_kept_floats;
    };

    Solved solve_by_multigrid(const Entries &entries)
    {
      const Problem problem =
        problem_of(entries + Entries{"Solver/Iteration=multigrid-CG",
                                     "Solver/Engine=lattice"});
      Discretization discretization = discretize(problem, world());
      Observer       nobody;
      Cascade        cascade(problem, discretization, nobody);
      Results        results = cascade.run(problem.refinements);
      return {std::move(results),
              cascade.solved_stages().back().matrix->inverses.may_use_floats()};
    }

    /// A number in [-1, 1] that jumps between the boxes of a lattice with these
    /// counts.
    std::string noise(const int nx, const int ny, const int nz, const int seed)
    {
      return fmt::format(
        "sin(1e3*sin({} + floor({}*x) + 17*floor({}*y) + 131*floor({}*z)))",
        seed, nx, ny, nz);
    }
  } // namespace

  // The elements hold u = 1 + x y z exactly, and it is harmonic in each of
  // these materials.
  TEST(Floats, ReachTheLastDigitsOfDoublesInAnyUnits)
  {
    const std::vector<Entries> kernels = {
      {"Equation/Diffusion=K"},
      {"Equation/Diffusion=K", "Mesh/Cells=5, 6, 7",
       "Mesh/Stretch=x*(1 + x/L)/2; y; z*(2 + z/L)/3"},
      {"Equation/Diffusion=K; K; K", "Material upper/Region=z > L/2",
       "Material upper/Diffusion=30*K; 30*K; K"},
      {"Equation/Diffusion=K*(1 + y/L); K; K"}};
    for (const Entries &kernel : kernels)
      for (const auto &[k, u, length] : {std::array{1., 1., 1.},
                                         {1e-30, 1e30, 1e-9},
                                         {1e30, 1e-30, 1e9},
                                         {1e-60, 1e-45, 1.}})
        {
          const auto [results, has_kept_floats] = solve_by_multigrid(
            Entries{fmt::format("Constants=K={}, U={}, L={}", k, u, length),
                    "Mesh/X=0, L", "Mesh/Y=0, L", "Mesh/Z=0, L", "Mesh/Cells=4",
                    "Mesh/Refinements=2",
                    "Boundary all/Value=U*(1 + x*y*z/L^3)",
                    "Equation/Exact solution=U*(1 + x*y*z/L^3)",
                    "Solver/Initial guess=zero", "Solver/Tolerance=1e-13"} +
            kernel);
          SCOPED_TRACE(fmt::format("{} at K = {}", kernel.back(), k));
          EXPECT_TRUE(has_kept_floats);
          EXPECT_TRUE(results.converged);
          EXPECT_LT(results.levels.back().error->max, 1e-11 * u);
          EXPECT_LE(results.levels.back().iterations, 25);
        }
  }

  // Three resistances in series, of which the middle one floats on the others.
  TEST(Floats, ServeAMildContrastAndGiveWayAtAHugeOne)
  {
    for (const double contrast : {1e2, 1e6, 1e9, 1e12, 1e14})
      {
        const auto [results, has_kept_floats] = solve_by_multigrid(
          unit_box(3, 4, 3) +
          Entries{"Material slab/Region=abs(x - 0.5) < 0.25",
                  fmt::format("Material slab/Diffusion={}", contrast),
                  "Equation/Source=(abs(x - 0.5) < 0.25) * cos(pi*y)",
                  "Solver/Initial guess=zero", "Boundary xmin/Value=1",
                  "Boundary xmax/Value=0"});
        SCOPED_TRACE(contrast);
        if (contrast <= 1e6 || contrast >= 1e14)
          {
            EXPECT_EQ(has_kept_floats, contrast <= 1e6);
          }
        if (contrast <= 1e12)
          {
            const double inflow = 1 / (0.5 + 0.5 / contrast);
            EXPECT_NEAR(find(results.inflows, "xmin").value, inflow,
                        1e-7 + 1e-15 * contrast);
          }
      }
  }

  TEST(Floats, LeaveAFloatingPartToDoubles)
  {
    const auto [results, has_kept_floats] = solve_by_multigrid(
      unit_box(3, 4, 2) +
      Entries{"Boundary xmin/Flux=-1", "Boundary xmax/Flux=1",
              "Equation/Exact solution=x - 0.5", "Solver/Initial guess=zero",
              "Solver/Tolerance=1e-12"});
    EXPECT_FALSE(has_kept_floats);
    EXPECT_LT(results.levels.back().error->max, 1e-10);
  }

  // As in a reservoir, the layers' axis is by far the stiffest in some cells,
  // and by far the weakest in others.
  TEST(Floats, SolveAlongLinesWhereCellsDisagreeOnTheStiffAxis)
  {
    // The two touch along an edge, and so does the solid between them.
    const std::string holes =
      "abs(x - 0.5) < 1/8 && abs(y - 0.5) < 1/8 && z > 1/4 || x > 5/8 && x < "
      "6/8 && y > 5/8 && y < 6/8 && z < 1/2";
    for (const bool is_z : {true, false})
      {
        const std::string along = fmt::format("10^({})", noise(8, 8, 8, 1));
        const std::string across =
          fmt::format("{} * ({} > 0 ? 300 : 1e-2)", along, noise(8, 8, 8, 2));
        const Entries entries =
          unit_box(3, 8, 2) +
          Entries{fmt::format("Equation/Diffusion={}; {}; {}", along,
                              is_z ? along : across, is_z ? across : along),
                  "Material hole/Region=" + holes,
                  "Material hole/Void=true",
                  "Boundary xmin/Value=1",
                  "Boundary xmax/Value=0",
                  "Solver/Initial guess=zero",
                  "Solver/Tolerance=1e-10"};
        const auto [results, has_kept_floats] = solve_by_multigrid(entries);
        EXPECT_TRUE(has_kept_floats);
        EXPECT_NEAR(find(results.inflows, "xmin").value /
                      find(solve(entries + Entries{"Solver/Engine=assembled",
                                                   "Solver/Iteration=AMG-CG"})
                             .inflows,
                           "xmin")
                        .value,
                    1, 1e-8);
        // Across a cut there are no lines, and the point smoother takes four
        // times as many.
        if (world().size() == 1)
          {
            EXPECT_LE(results.levels.back().iterations, 30);
          }
      }
  }

  // The loads are made from known vectors. One is done from the start, and the
  // others have different goals, so they leave the common cycle one by one.
  TEST(Floats, SolveSeveralLoadsAtOnceEachToItsOwnGoal)
  {
    const Entries box = unit_box(3, 4, 3) + Entries{"Boundary xmin/Value=0"};
    const Problem problem = problem_of(
      box +
      Entries{"Material slab/Region=x < 0.5", "Material slab/Diffusion=20",
              "Boundary zmax/Transfer coefficient=3", "Solver/Engine=lattice"});
    Discretization     discretization = discretize(problem, world());
    const Level       &level          = discretization.hierarchy().level(3);
    const SystemMatrix matrix(level, problem.equation, nullptr);

    const auto exact = [&](const std::size_t load) {
      const std::string formula = fmt::format("x * cos({}*y + z)", 3 * load);
      return level.sample(
        problem_of(box + Entries{"Equation/Exact solution=" + formula})
          .exact_solution.value());
    };
    const std::vector<double>       tolerances = {1e-6, 2, 1e-13, 1e-10};
    std::deque<Vector>              vectors;
    std::deque<LinearSolver>        solvers;
    std::vector<LinearSolver::Task> tasks;
    std::vector<double>             goals;
    for (const double tolerance : tolerances)
      {
        Vector &x = vectors.emplace_back(Vector::zeros(level.space()));
        Vector &r = vectors.emplace_back(Vector::zeros(level.space()));
        matrix.a.apply(r, exact(tasks.size()));
        Goal goal;
        goal.first_residual = l2_norm(r);
        goal.residual       = goals.emplace_back(tolerance * l2_norm(r));
        tasks.push_back(
          {solvers.emplace_back(matrix, problem.solver, goal), x, r});
      }
    LinearSolver::start_together(tasks);

    for (std::size_t t = 0; t < tasks.size(); ++t)
      {
        SCOPED_TRACE(tolerances[t]);
        EXPECT_LE(l2_norm(tasks[t].r), goals[t]);
        EXPECT_GT(l2_norm(tasks[t].r), 1e-3 * goals[t]);
        Vector error = exact(t);
        error.add(-1, tasks[t].x);
        EXPECT_LE(l2_norm(error), 100 * tolerances[t] * l2_norm(exact(t)));
      }
  }

  // Each sweep adds up the nine rows around its own, so after n of them a row
  // of ones holds the number of walks of n steps.
  TEST(Floats, AreSweptInAWavefrontAsIfInTurn)
  {
    const Problem problem =
      problem_of(unit_box(3, 1, 0) + Entries{"Mesh/Cells=600, 50, 37"});
    const lattice::Grid grid(
      lattice::MacroMesh(*problem.domain.box(), 0, world()).block(0),
      [](std::int64_t, std::int64_t) { return true; });
    constexpr int n_sweeps = 5;
    const auto    walks    = [](const std::int64_t n_nodes) {
      std::vector<float> count(n_nodes + 2, 1);
      count.front() = count.back() = 0;
      for (int s = 0; s < n_sweeps; ++s)
        {
          const std::vector<float> before = count;
          for (std::int64_t i = 1; i <= n_nodes; ++i)
            count[i] = before[i - 1] + before[i] + before[i + 1];
        }
      return count;
    };
    const std::vector<float> along_y = walks(51);
    const std::vector<float> along_z = walks(38);

    const unsigned int threads = n_threads();
    for (const unsigned int n : {1, 2, 3, 12})
      {
        set_n_threads(n);
        FloatVector        x(grid.space());
        FloatVector        next(grid.space());
        lattice::Wavefront wave(grid);
        wave.add([out = x.data()](const lattice::Row &row, float *) {
          out[row.offset] = 1;
        });
        for (int s = 0; s < n_sweeps; ++s, std::swap(x, next))
          wave.add(
            [&grid, in = x.data(), out = next.data()](const lattice::Row &row,
                                                      float *) {
              // A block counts each neighbour in the cells that it has: along a
              // cut, half of the time.
              const auto share = [&](const unsigned int d,
                                     const std::int64_t node) {
                return node == row.index(d) && (grid.axis(d).is_cut(node, 0) ||
                                                grid.axis(d).is_cut(node, 1)) ?
                         0.5F :
                         1.F;
              };
              float sum = 0;
              for (int m = 0; m < 9; ++m)
                sum += share(1, row.j + m % 3 - 1) *
                       share(2, row.k + m / 3 - 1) * in[grid.around(row)[m]];
              out[row.offset] = sum;
            },
            [&grid, out = next.data()] { grid.sum_shared(out); });
        wave.run();
        EXPECT_TRUE(std::all_of(grid.rows().begin(), grid.rows().end(),
                                [&](const lattice::Row &row) {
                                  return x.data()[row.offset] ==
                                         along_y[row.j + 1] *
                                           along_z[row.k + 1];
                                }))
          << n << " threads";
      }
    set_n_threads(threads);
  }
} // namespace excmg::test
