#pragma once

#include <excmg/method/linear/iterations.h>
#include <excmg/method/linear/system_matrix.h>

namespace excmg
{
  /// When a solve is done. It is one of three kinds.
  struct Goal
  {
    /// The norm of the residual that the solve starts from.
    double first_residual = 0;

    /// After so many iterations.
    std::optional<unsigned int> n_iterations;

    /// When the norm of the residual is at most this. It holds for every kind.
    double residual = 0;

    /// When the rms of the error is at most allowed_error(x). Iterations that
    /// cannot tell their error get it from error_of(r).
    std::function<double(const Vector &x)> allowed_error;
    std::function<double(const Vector &r)> error_of;

    unsigned int most_iterations = SolverSettings().maximum_iterations;

    /// Hears the number of iterations and the residual's norm after each.
    std::function<void(unsigned int, double)> progress;

    /// True gives the goal up.
    std::function<bool()> is_stopped;

    /// Whether the matrix serves many solves, which share a multigrid's set-up.
    bool is_repeated = false;
  };

  struct Work
  {
    unsigned int iterations = 0;
    double       residual   = 0;
    bool         reached    = true;
  };

  /// Runs an iteration on a matrix until it meets a goal.
  class LinearSolver
  {
  public:
    LinearSolver(const SystemMatrix   &matrix,
                 const SolverSettings &settings,
                 Goal                  goal);

    /// Improves x, and keeps r its residual.
    Work solve(Iteration iteration, Vector &x, Vector &r);

    /// The same by CG with a factorization where that is cheap, and else with
    /// the better multigrid.
    Work solve_by_best_method(Vector &x, Vector &r);

    /// A solve whose goal is a residual.
    struct Task
    {
      LinearSolver &solver;
      Vector       &x;
      Vector       &r;
    };

    /// Takes solves on one matrix as far as multigrid in floats does, with one
    /// pass over its grids for all. One of the two above must finish each.
    static void start_together(const std::vector<Task> &tasks);

  private:
    using Method = std::function<void(Vector &x, Vector &r, const Stop &stop)>;

    Method method(Iteration iteration) const;
    Method cg(const Preconditioner &preconditioner, bool in_trilinos) const;
    Method diagonal_cg(bool jacobi) const;
    Method multigrid_cg() const;
    Method stationary(Iteration iteration) const;

    bool is_done() const;
    void count(const IterationReport &report);
    void run(const Method &method, Vector &x, Vector &r, const Stop &also_stop);
    void
    run_to_goal(const Method &method, bool tells_error, Vector &x, Vector &r);
    void run_while_watching_updates(const Method &method, Vector &x, Vector &r);
    void run_and_measure(const Method &method, Vector &x, Vector &r);
    void run_while_cheaper_than_multigrid(Vector &x, Vector &r);

    const SystemMatrix   &matrix;
    const Operator       &a;
    const SolverSettings &settings;
    Goal                  goal;
    Work                  work;
    bool                  stopped = false;
  };
} // namespace excmg
