#include <excmg/method/linear/algebraic_error.h>
#include <excmg/method/linear/linear_solver.h>

namespace excmg
{
  namespace
  {
    /// A solve of this size takes a few milliseconds.
    constexpr double most_nodes_solved = 20000;

    /// Further down, the smooth error is no longer resolved.
    constexpr unsigned int deepest = 2;

    /// Two digits do for an estimate. Multigrid gains them in a few iterations,
    /// so the limit only keeps a failing one short.
    constexpr double       reduction       = 1e-2;
    constexpr unsigned int most_iterations = 30;

    Vector solve_roughly(const Stage          &stage,
                         const SolverSettings &settings,
                         const Vector         &r,
                         const OtherMatrix    &other)
    {
      Vector error    = Vector::zeros(r.space());
      Vector residual = r.copy();
      stage.matrix->floating_parts.project(residual);
      Goal goal;
      goal.first_residual  = l2_norm(residual);
      goal.residual        = reduction * goal.first_residual;
      goal.most_iterations = most_iterations;
      LinearSolver(other ? other(stage) : *stage.matrix, settings, goal)
        .solve_by_best_method(error, residual);
      return error;
    }

    Vector estimate(const Stage          &stage,
                    const unsigned int    depth,
                    const SolverSettings &settings,
                    const Vector         &r,
                    const OtherMatrix    &other)
    {
      if (stage.below() == nullptr || depth == deepest ||
          r.space()->n_nodes <= most_nodes_solved)
        return solve_roughly(stage, settings, r, other);

      Vector coarse = stage.level.restrict(r);
      fill(coarse, stage.below()->fixed, 0);
      Vector error = stage.level.interpolate(
        estimate(*stage.below(), depth + 1, settings, coarse, other),
        Interpolation::linear);
      stage.matrix->a.inverse_bound().apply(error, r, 1, 1);
      return error;
    }
  } // namespace

  Vector algebraic_error(const Stage          &stage,
                         const SolverSettings &settings,
                         const Vector         &r,
                         const OtherMatrix    &other)
  {
    assert_same_space(stage.u, r);
    Vector error = estimate(stage, 0, settings, r, other);
    stage.matrix->floating_parts.remove_mean(error);
    return error;
  }
} // namespace excmg
