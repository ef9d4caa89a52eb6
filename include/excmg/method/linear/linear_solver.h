#pragma once

#include <excmg/method/linear/iterations.h>
#include <excmg/method/linear/system_matrix.h>

namespace excmg
{
  /// When an iteration is done. It is one of three kinds.
  struct Goal
  {
    /// The norm of the residual that the iteration starts from.
    double first_residual = 0;

    /// After so many steps.
    std::optional<unsigned int> steps;

    /// When the norm of the residual is at most this. It holds for every kind.
    double residual = 0;

    /// When the rms of the error is at most allowed_error(x). Iterations that
    /// cannot tell their error get it from error_of(r).
    std::function<double(const Vector &x)> allowed_error;
    std::function<double(const Vector &r)> error_of;

    unsigned int most_steps = 10000;

    /// Hears the number of steps and the residual's norm after each step.
    std::function<void(unsigned int, double)> progress;

    /// True gives the goal up.
    std::function<bool()> is_stopped;

    /// Whether the matrix serves many solves, which share a multigrid's set-up.
    bool is_repeated = false;
  };

  struct Work
  {
    unsigned int steps    = 0;
    double       residual = 0;
    bool         reached  = true;
  };

  /// Runs an iteration on a system until it meets a goal.
  class LinearSolver
  {
  public:
    LinearSolver(const System         &system,
                 const SolverSettings &settings,
                 Goal                  goal);

    /// Improves x, and keeps r its residual.
    Work solve(Iteration iteration, Vector &x, Vector &r);

    /// The same by CG with the system's best inverse.
    Work solve_outright(Vector &x, Vector &r);

  private:
    using Method = std::function<void(Vector &x, Vector &r, const Stop &stop)>;

    Method method(Iteration iteration) const;
    Method cg(const Preconditioner &preconditioner, bool in_trilinos) const;
    Method diagonal_cg(bool jacobi) const;
    Method stationary(Iteration iteration) const;

    bool is_done() const;
    void run(const Method &method, Vector &x, Vector &r, const Stop &also_stop);
    void
    run_to_goal(const Method &method, bool tells_error, Vector &x, Vector &r);
    void run_while_watching_steps(const Method &method, Vector &x, Vector &r);
    void run_and_measure(const Method &method, Vector &x, Vector &r);
    void run_while_cheaper_than_multigrid(Vector &x, Vector &r);

    const System         &system;
    const Operator       &a;
    const SolverSettings &settings;
    Goal                  goal;
    Work                  work;
    bool                  stopped = false;
  };
} // namespace excmg
