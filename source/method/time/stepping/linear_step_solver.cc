#include <excmg/method/time/stepping/linear_step_solver.h>

namespace excmg
{
  namespace
  {
    /// A multigrid still preconditions well for a step that is this much longer
    /// or shorter than its own. Just below 2, so that a halved step gets its
    /// own.
    constexpr double widest_ratio = 1.9;

    /// A smaller level is factorized at once.
    constexpr double fewest_nodes_to_share = 500;

    /// A step length that lasts longer repays a multigrid of its own.
    constexpr unsigned int most_steps_on_shared_multigrid = 8;

    /// As u comes to rest, the load of its increment ends in round-off.
    constexpr double round_off = 1e-15;

    /// In the tail of a pulse or a decay, CG's products would underflow below
    /// this.
    constexpr double least_residual = 1e-130;

    /// The matrix whose multigrid an earlier step used, if that suits a new
    /// weight.
    std::shared_ptr<const SystemMatrix>
    similar_to(std::shared_ptr<const SystemMatrix> earlier, const double weight)
    {
      if (earlier && earlier->similar)
        earlier = earlier->similar;
      const bool suits =
        earlier && earlier->inverses.any_is_set_up() &&
        earlier->a.space()->n_nodes >= fewest_nodes_to_share &&
        std::max(weight / earlier->storage_weight,
                 earlier->storage_weight / weight) <= widest_ratio;
      return suits ? earlier : nullptr;
    }
  } // namespace

  void LinearStepSolver::update_matrix(Stage &stage)
  {
    const double weight = stage.storage->weight;
    if (stage.matrix && stage.matrix->storage_weight == weight &&
        (!level.matrix_varies ||
         stage.matrix->serves(level.instant.now().equation)))
      {
        if (++n_reuses > most_steps_on_shared_multigrid)
          stage.matrix->similar.reset();
        return;
      }

    // What is not kept goes first, so that it takes no memory beside the new
    // one.
    const std::shared_ptr<const SystemMatrix> similar =
      level.matrix_varies ? nullptr : similar_to(stage.matrix, weight);
    stage.matrix.reset();
    stage.matrix          = level.step_matrix(weight);
    stage.matrix->similar = similar;
    n_reuses              = 0;
  }

  Vector LinearStepSolver::set_up_system(Stage &stage)
  {
    update_matrix(stage);
    stage.load = std::make_unique<Load>(
      stage.level, level.instant.now().equation, stage.storage);
    Vector b = level.sources();
    stage.load->complete(*stage.matrix, b);
    return b;
  }

  Outcome LinearStepSolver::solve_for_correction(const Stage        &stage,
                                                 const StoppingRule &rule,
                                                 const double        load_norm,
                                                 Vector              r,
                                                 Vector             &x) const
  {
    stage.matrix->floating_parts.project(r);
    Goal goal;
    goal.first_residual  = l2_norm(r);
    goal.most_iterations = rule.most_iterations;
    goal.is_repeated     = true;

    const double scale = rule.is_binding && load_norm > 0 ?
                           load_norm :
                           std::max(load_norm, goal.first_residual);
    goal.residual =
      std::max({rule.tolerance.value_or(0) * scale, round_off * scale,
                round_off_residual(stage.matrix->a, stage.u), least_residual});

    const Work work = iterate(stage, policy.settings, rule, goal, x, r);
    Outcome    outcome;
    outcome.iterations        = work.iterations;
    outcome.relative_residual = relative(work.residual, scale);
    outcome.residual          = std::move(r);
    if (!work.reached)
      outcome.shortfall = iteration_shortfall(outcome);
    return outcome;
  }
} // namespace excmg
