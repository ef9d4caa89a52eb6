#include <excmg/method/linear/algebraic_error.h>
#include <excmg/method/linear/linear_solver.h>

namespace excmg
{
  namespace
  {
    constexpr double most_nodes_solved = 20000;

    Vector estimate(const Stages         &stages,
                    const unsigned int    number,
                    const SolverSettings &settings,
                    const Vector         &r,
                    const OtherSystem    &other)
    {
      const Stage &stage = stages[number];
      if (number == 0 || number + 3 == stages.size() ||
          r.space()->n_nodes <= most_nodes_solved)
        {
          Vector error    = Vector::zeros(r.space());
          Vector residual = r.copy();
          stage.system->floating_parts().project(residual);
          Goal goal;
          goal.first_residual                  = l2_norm(residual);
          goal.residual                        = 1e-2 * goal.first_residual;
          goal.most_steps                      = 30;
          const std::unique_ptr<System> system = other ? other(stage) : nullptr;
          LinearSolver(system ? *system : *stage.system, settings, goal)
            .solve_outright(error, residual);
          return error;
        }
      Vector coarse = stage.level.restrict(r);
      fill(coarse, stages[number - 1].level.fixed_nodes(), 0);
      Vector error = stage.level.interpolate(
        estimate(stages, number - 1, settings, coarse, other),
        Interpolation::linear);
      stage.system->matrix().inverse_bound().apply(error, r, 1, 1);
      return error;
    }
  } // namespace

  Vector algebraic_error(const Stages         &stages,
                         const SolverSettings &settings,
                         const Vector         &r,
                         const OtherSystem    &other)
  {
    Vector error = estimate(stages, stages.back().number, settings, r, other);
    stages.back().system->floating_parts().remove_mean(error);
    return error;
  }
} // namespace excmg
