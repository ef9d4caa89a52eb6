#include <excmg/method/linear/linear_solver.h>

namespace excmg
{
  namespace
  {
    /// An automatic goal also asks for this reduction of the error's energy
    /// norm. Inflows need it where rough coefficients allow a large rms error.
    constexpr double least_reduction = 1e-3;

    struct Start
    {
      Vector &x;
      Vector &r;
      double  norm_of_r;
      Stop    stop;
    };

    /// Multigrid-CG from each start. False if floats do not take all to their
    /// ends.
    bool cg_in_floats(const SystemMatrix       &matrix,
                      const std::vector<Start> &starts)
    {
      const Inverses &inverses = matrix.preconditioners();
      try
        {
          const FloatMultigrid *multigrid = inverses.float_multigrid();
          if (multigrid == nullptr)
            return false;
          std::vector<Descent> descents;
          descents.reserve(starts.size());
          for (const Start &start : starts)
            descents.push_back(
              {multigrid->directions(matrix.a, start.norm_of_r), start.x,
               start.r, start.stop});
          conjugate_gradients(std::move(descents));
          return true;
        }
      catch (const NeedsDoubles &)
        {
          inverses.give_up_floats();
          return false;
        }
    }
  } // namespace

  LinearSolver::LinearSolver(const SystemMatrix   &matrix,
                             const SolverSettings &settings,
                             Goal                  goal)
    : matrix(matrix)
    , a(matrix.a)
    , settings(settings)
    , goal(std::move(goal))
    , work{0, this->goal.first_residual, true}
  {
  }

  LinearSolver::Method LinearSolver::cg(const Preconditioner &preconditioner,
                                        const bool            in_trilinos) const
  {
    return [=](Vector &x, Vector &r, const Stop &stop) {
      if (in_trilinos)
        trilinos_conjugate_gradients(a, preconditioner, x, r, stop);
      else
        conjugate_gradients(a, preconditioner, x, r, stop);
    };
  }

  LinearSolver::Method LinearSolver::diagonal_cg(const bool jacobi) const
  {
    return [=](Vector &x, Vector &r, const Stop &stop) {
      const Diagonal  identity = Diagonal::identity(a.space());
      const Diagonal &diagonal = jacobi ? a.inverse_diagonal() : identity;
      if (a.sparse_matrix() != nullptr)
        trilinos_conjugate_gradients(
          a, [&](Vector &z, const Vector &v) { diagonal.apply(z, v); }, x, r,
          stop);
      else
        conjugate_gradients(a, &diagonal, x, r, stop);
    };
  }

  LinearSolver::Method LinearSolver::multigrid_cg() const
  {
    return [this](Vector &x, Vector &r, const Stop &stop) {
      const Inverses &inverses = matrix.preconditioners();
      if (!cg_in_floats(matrix, {{x, r, work.residual, stop}}))
        conjugate_gradients(a, inverses.multigrid(), x, r, stop);
      else if (!goal.is_repeated)
        inverses.float_multigrid()->release_vectors();
    };
  }

  LinearSolver::Method LinearSolver::stationary(const Iteration iteration) const
  {
    return [=](Vector &x, Vector &r, const Stop &stop) {
      const Diagonal identity = Diagonal::identity(a.space());
      Preconditioner update;
      if (iteration == Iteration::gauss_seidel)
        update = [&](Vector &z, const Vector &v) {
          z.assign([](long) { return 0.; });
          a.gauss_seidel(z, v, true);
          a.gauss_seidel(z, v, false);
        };
      else if (iteration == Iteration::jacobi ||
               iteration == Iteration::richardson)
        {
          // A <= B, so no eigenvalue of D^-1 A exceeds the largest B_ii / D_ii.
          const Diagonal &scaling =
            iteration == Iteration::jacobi ? a.inverse_diagonal() : identity;
          update =
            [&scaling, damping = a.inverse_bound().least_ratio_to(scaling)](
              Vector &z, const Vector &v) { scaling.apply(z, v, damping); };
        }
      else
        update = matrix.inverses.multigrid(
          {settings.smoothing_steps,
           iteration == Iteration::w_cycle ? 2U : 1U});
      stationary_iteration(a, update, x, r, stop);
    };
  }

  LinearSolver::Method LinearSolver::method(const Iteration iteration) const
  {
    switch (iteration)
      {
        case Iteration::cg:
        case Iteration::jacobi_cg:
          return diagonal_cg(iteration == Iteration::jacobi_cg);
        case Iteration::multigrid_cg:
          return multigrid_cg();
        case Iteration::amg_cg:
          return cg(matrix.preconditioners().algebraic_multigrid(),
                    a.sparse_matrix() != nullptr);
        default:
          return stationary(iteration);
      }
  }

  bool LinearSolver::is_done() const
  {
    return stopped || work.residual <= goal.residual ||
           work.iterations >= goal.n_iterations.value_or(goal.most_iterations);
  }

  void LinearSolver::count(const IterationReport &report)
  {
    ++work.iterations;
    work.residual = report.residual;
    if (goal.progress)
      goal.progress(work.iterations, work.residual);
    stopped = goal.is_stopped && goal.is_stopped();
  }

  void LinearSolver::run(const Method &method,
                         Vector       &x,
                         Vector       &r,
                         const Stop   &also_stop)
  {
    if (!is_done())
      method(x, r, [&](const IterationReport &report) {
        count(report);
        return also_stop(report) || is_done();
      });
  }

  void LinearSolver::run_while_watching_updates(const Method &method,
                                                Vector       &x,
                                                Vector       &r)
  {
    std::vector<double> updates;
    std::vector<double> falls;
    double              total_fall = 0;
    run(method, x, r, [&](const IterationReport &report) {
      updates.push_back(report.update_rms.value_or(INFINITY));
      falls.push_back(report.energy_fall);
      total_fall += report.energy_fall;
      work.reached =
        sum_to_come(falls) <= least_reduction * least_reduction * total_fall &&
        sum_to_come(updates) <= goal.allowed_error(x);
      return work.reached;
    });
  }

  void LinearSolver::run_and_measure(const Method &method, Vector &x, Vector &r)
  {
    for (double aim = least_reduction * work.residual; !is_done();)
      {
        run(method, x, r, [&](const IterationReport &report) {
          return report.residual <= aim;
        });
        const double excess = goal.error_of(r) / goal.allowed_error(x);
        work.reached        = work.residual <= aim && excess <= 1;
        if (work.reached)
          return;
        // Aim at half the allowed error. Each measurement costs a coarse solve,
        // so the residual must fall about threefold between two.
        constexpr double smallest_gain = 0.3;
        aim                            = work.residual *
              std::clamp(0.5 / excess, least_reduction, smallest_gain);
      }
  }

  void LinearSolver::run_to_goal(const Method &method,
                                 const bool    tells_error,
                                 Vector       &x,
                                 Vector       &r)
  {
    work.reached = goal.n_iterations.has_value();
    if (!goal.allowed_error)
      run(method, x, r, [](const IterationReport &) { return false; });
    else if (tells_error)
      run_while_watching_updates(method, x, r);
    else
      run_and_measure(method, x, r);
    work.reached = (work.reached && !stopped) || work.residual <= goal.residual;
  }

  void LinearSolver::run_while_cheaper_than_multigrid(Vector &x, Vector &r)
  {
    const Operator::MultigridCost cost = a.multigrid_cost();
    const double                  share =
      matrix.preconditioners().may_use_floats() ? cost.share_in_floats : 1;
    const auto multigrid_is_cheaper = [&](const double digits_per_iteration) {
      const double digits_to_go = std::log10(work.residual / goal.residual);
      return digits_to_go > digits_per_iteration * share *
                              ((goal.is_repeated ? 0 : cost.set_up) +
                               cost.per_digit * std::max(digits_to_go, 1.));
    };

    // Jacobi-CG hardly does better than this, even on the roughest error.
    constexpr double most_digits_per_iteration = 0.3;
    if (multigrid_is_cheaper(most_digits_per_iteration))
      return;
    std::vector<double> residuals = {work.residual};
    run(diagonal_cg(true), x, r, [&](const IterationReport &report) {
      residuals.push_back(report.residual);
      return residuals.size() >= 3 &&
             multigrid_is_cheaper(
               std::log10(residuals[residuals.size() - 3] / report.residual) /
               2);
    });
  }

  Work LinearSolver::solve(Iteration iteration, Vector &x, Vector &r)
  {
    if (iteration == Iteration::automatic && goal.n_iterations)
      iteration = Iteration::jacobi_cg;
    // An error goal concerns the smooth error, which Jacobi-CG hardly touches.
    if (iteration == Iteration::automatic && goal.allowed_error)
      return solve_by_best_method(x, r);

    if (iteration == Iteration::automatic)
      {
        run_while_cheaper_than_multigrid(x, r);
        iteration = a.multigrid_cost().algebraic ? Iteration::amg_cg :
                                                   Iteration::multigrid_cg;
      }
    run_to_goal(is_done() ? Method() : method(iteration),
                iteration == Iteration::multigrid_cg, x, r);
    return work;
  }

  Work LinearSolver::solve_by_best_method(Vector &x, Vector &r)
  {
    const bool is_algebraic = a.multigrid_cost().algebraic && !a.is_small();
    run_to_goal(is_algebraic && !is_done() ?
                  cg(matrix.preconditioners().algebraic_multigrid(), false) :
                  multigrid_cg(),
                true, x, r);
    return work;
  }

  void LinearSolver::start_together(const std::vector<Task> &tasks)
  {
    std::vector<Start> starts;
    for (const Task &task : tasks)
      {
        LinearSolver &solver = task.solver;
        EXCMG_ASSERT(&solver.matrix == &tasks.front().solver.matrix &&
                       !solver.goal.allowed_error,
                     "All have one matrix, and a residual for their goal.");
        if (!solver.is_done())
          starts.push_back({task.x, task.r, solver.work.residual,
                            [&solver](const IterationReport &report) {
                              solver.count(report);
                              return solver.is_done();
                            }});
      }
    if (!starts.empty())
      cg_in_floats(tasks.front().solver.matrix, starts);
  }
} // namespace excmg
