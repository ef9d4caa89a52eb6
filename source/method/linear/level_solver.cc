#include <excmg/method/linear/algebraic_error.h>
#include <excmg/method/linear/level_solver.h>

#include <limits>

namespace excmg
{
  namespace
  {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();

    bool is_negative_at_a_node(const Level &level, const Field &reaction)
    {
      return !reaction.formula.depends_on(variable::u) &&
             !(reaction.formula.is_constant() &&
               reaction.formula.value() >= 0) &&
             value_range(level, level.integrate(reaction, nullptr)).first < 0;
    }

    /// The norm of term(v_i, 1 / A_ii). On a large level, a sample of the rows
    /// tells the order of magnitude. Its stride is prime, so that it follows no
    /// pattern of the grid.
    template <typename Term>
    double sampled_norm(const Operator &a, const Vector &v, const Term &term)
    {
      constexpr std::size_t most_rows_read = 4096;
      const Diagonal       &inverse        = a.inverse_diagonal();
      const Space          &space          = *v.space();
      const std::size_t     stride = space.n_rows() > most_rows_read ? 17 : 1;

      double squares = 0;
      for (std::size_t row = 0; row * space.row_length < space.n_owned;
           row += stride)
        inverse.for_rows(
          row, row + 1,
          [&](const std::size_t begin, const std::size_t n, const double *d) {
            squares +=
              vector_sum<std::size_t>(0, std::min(n, space.n_owned - begin),
                                      [=, v = v.data() + begin](const long i) {
                                        const double value = term(v[i], d[i]);
                                        return value * value;
                                      });
          });
      return std::sqrt(
        space.communicator.sum(squares * static_cast<double>(stride)));
    }
  } // namespace

  double relative(const double r, const double b)
  {
    return r == 0 ? 0 : r / (b > 0 ? b : r);
  }

  std::string round_off_shortfall(const double relative_residual)
  {
    return fmt::format("round-off keeps the relative residual at {:.1e}. Raise "
                       "Solver/Tolerance above that",
                       relative_residual);
  }

  std::string iteration_shortfall(const Outcome &outcome)
  {
    return fmt::format(
      "after {} iterations the relative residual is still {:.1e}. Raise "
      "Solver/Maximum iterations, or choose another Iteration",
      outcome.iterations, outcome.relative_residual);
  }

  std::string overflow_shortfall()
  {
    return "u grows until it overflows. Look for a source that feeds itself, "
           "or choose other units";
  }

  // The lowest mode has one sign, so a load of ones has at least 1 of it. If
  // its eigenvalue is negative, CG meets a negative energy before it lowers
  // that part.
  void check_definite(const Stage &stage, const Field &reaction)
  {
    constexpr double least_share_of_mode = 0.1;
    const Operator  &a                   = stage.matrix->a;
    if (a.space()->n_nodes > most_nodes_passed_over ||
        !is_negative_at_a_node(stage.level, reaction))
      return;
    Vector x = Vector::zeros(a.space());
    Vector r = Vector::zeros(a.space());
    fill(r, stage.level.nodes(), 1);
    fill(r, stage.fixed, 0);
    stage.matrix->floating_parts.project(r);
    unsigned int n_left = SolverSettings().maximum_iterations;
    if (l2_norm(r) > least_share_of_mode)
      conjugate_gradients(
        a, &a.inverse_diagonal(), x, r, [&](const IterationReport &report) {
          return report.residual <= least_share_of_mode || --n_left == 0;
        });
  }

  void refuse_indefinite(const Problem &problem,
                         const Level   &level,
                         const bool     is_last)
  {
    // With more digits than these between its rows, a matrix may be indefinite
    // whatever the reaction is.
    constexpr double contrast_of_round_off = 1e13;

    const Field &reaction        = problem.equation.reaction;
    bool         blames_reaction = is_negative_at_a_node(level, reaction);
    if (blames_reaction && !problem.equation.is_nonlinear())
      {
        Equation diffusion  = problem.equation.mass_term();
        diffusion.diffusion = problem.equation.diffusion;
        diffusion.reaction  = Field();
        blames_reaction = SystemMatrix(level, diffusion, nullptr).contrast() <
                          contrast_of_round_off;
      }

    // Far from its solution, a nonlinear level may have any matrix.
    if (!is_last && (blames_reaction || problem.equation.is_nonlinear()))
      return;
    if (!blames_reaction)
      refuse(problem.equation.diffusion[0].origin(),
             "on level {}, round-off leaves the matrix indefinite. Narrow the "
             "range of Diffusion, or of the cells' sides.",
             level.number);
    if (problem.time)
      refuse(reaction.origin(),
             "it makes u grow too fast for the time steps. Shorten Time/Step.");
    refuse(reaction.origin(),
           "it is so negative that the problem is not positive definite, and "
           "has no stable solution. Raise it.");
  }

  double round_off_residual(const Operator &a, const Vector &u)
  {
    return epsilon * sampled_norm(a, u, [](const double value, const double d) {
             return d > 0 ? value / d : 0;
           });
  }

  double residual_for_share(const Operator &a,
                            const Vector   &u,
                            const Vector   &r,
                            const double    norm,
                            const double    share)
  {
    const double update = sampled_norm(
      a, r, [](const double value, const double d) { return value * d; });
    const double size =
      sampled_norm(a, u, [](const double value, double) { return value; });
    return update > 0 ? norm * share * std::max(size / update, 1.) : INFINITY;
  }

  double attainable_residual(const Operator &a,
                             const Vector   &u,
                             const Vector   &r,
                             const double    norm)
  {
    // Where all rows are alike, the first is to decide.
    constexpr double margin = 4;
    return std::min(round_off_residual(a, u),
                    residual_for_share(a, u, r, norm, margin * epsilon));
  }

  Work iterate(const Stage          &stage,
               const SolverSettings &settings,
               const StoppingRule   &rule,
               Goal                  goal,
               Vector               &x,
               Vector               &r)
  {
    goal.n_iterations = rule.n_iterations;
    goal.error_of     = [&](const Vector &residual) {
      return norms(algebraic_error(stage, settings, residual)).rms;
    };
    LinearSolver solver(*stage.matrix, settings, std::move(goal));
    return rule.by_best_method ? solver.solve_by_best_method(x, r) :
                                 solver.solve(settings.iteration, x, r);
  }

  Outcome solve_linear(Stage                &stage,
                       const SolverSettings &settings,
                       const StoppingRule   &rule,
                       Observer             &observer)
  {
    EXCMG_ASSERT(stage.matrix && stage.load && !rule.is_left_open(),
                 "The stage has a system to solve, and a rule to stop by.");
    const Operator &a = stage.matrix->a;
    Outcome         outcome;

    // A true residual that misses the tolerance gets two more tries, aimed
    // lower.
    constexpr std::array<double, 3> aims = {1, 0.95, 0.3};

    // The estimate of round-off is a bound, which most residuals can undercut.
    constexpr double below_round_off = 1e-3;
    for (unsigned int attempt = 0;; ++attempt)
      {
        Load::Residual start = stage.residual();
        if (!std::isfinite(start.norm))
          throw Overflow();
        const double round_off =
          attainable_residual(a, stage.u, start.vector, start.norm);
        double wanted = rule.tolerance.value_or(0) * start.load_norm;
        if (rule.tolerance && !rule.is_binding)
          wanted =
            std::min(wanted, residual_for_share(a, stage.u, start.vector,
                                                start.norm, *rule.tolerance));
        outcome.residual          = std::move(start.vector);
        outcome.relative_residual = relative(start.norm, start.load_norm);
        if (start.norm <= (rule.tolerance ? wanted : round_off))
          break;
        if (attempt == aims.size())
          {
            outcome.shortfall = round_off_shortfall(outcome.relative_residual);
            break;
          }

        Goal goal;
        goal.residual =
          std::max({wanted * aims[attempt], below_round_off * round_off,
                    deepest_reduction * start.norm});
        goal.allowed_error   = rule.allowed_error;
        goal.first_residual  = start.norm;
        goal.is_stopped      = [&] { return observer.is_stopped(); };
        goal.most_iterations = rule.most_iterations - outcome.iterations;
        goal.progress        = [&](const unsigned int iterations,
                            const double       residual) {
          observer.iterated(outcome.iterations + iterations,
                                   relative(residual, start.load_norm));
        };
        const Work work =
          iterate(stage, settings, rule, goal, stage.u, outcome.residual);

        outcome.iterations += work.iterations;
        outcome.relative_residual = relative(work.residual, start.load_norm);
        if (!work.reached)
          {
            outcome.shortfall = iteration_shortfall(outcome);
            break;
          }

        // Near round-off, the residual that an iteration keeps by recurrence
        // falls below the true one, which must then be computed.
        if (work.residual > 2 * round_off_residual(a, stage.u))
          break;
        outcome.residual = Vector();
        if (!rule.is_binding)
          {
            Load::Residual end        = stage.residual();
            outcome.residual          = std::move(end.vector);
            outcome.relative_residual = relative(end.norm, start.load_norm);
            break;
          }
      }
    stage.matrix->floating_parts.remove_mean(stage.u);
    return outcome;
  }
} // namespace excmg
