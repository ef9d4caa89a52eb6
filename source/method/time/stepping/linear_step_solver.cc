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

    /// Rows that are smaller than others by this much are lost in a norm.
    constexpr double hidden_share = 1e-4;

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

  Outcome LinearStepSolver::solve_for_correction(
    const Stage                &stage,
    const StoppingRule         &rule,
    const double                load_norm,
    Vector                      r,
    Vector                     &x,
    const std::optional<double> r_norm) const
  {
    stage.matrix->floating_parts.project(r);
    Goal goal;
    goal.first_residual =
      r_norm && !stage.matrix->floating_parts.any() ? *r_norm : l2_norm(r);
    goal.most_iterations = rule.most_iterations;
    goal.is_repeated     = true;

    // Where the round-off of a few stiff rows is most of the norms, the
    // tolerance must count from the residual itself, and only multigrid lowers
    // it in all rows alike.
    const Operator &a = stage.matrix->a;
    const double    attainable =
      attainable_residual(a, stage.u, r, goal.first_residual);
    const bool hides_rows =
      !rule.is_binding &&
      attainable < hidden_share * round_off_residual(a, stage.u) &&
      stage.matrix->contrast() > 1 / hidden_share;
    StoppingRule used = rule;
    used.by_best_method =
      rule.by_best_method || (hides_rows && !rule.n_iterations);

    const double scale =
      rule.is_binding && load_norm > 0 ?
        load_norm :
        std::max(hides_rows ? 0 : load_norm, goal.first_residual);
    goal.residual = std::max({rule.tolerance.value_or(0) * scale,
                              round_off * scale, attainable, least_residual});

    const Work work = iterate(stage, policy.settings, used, goal, x, r);
    Outcome    outcome;
    outcome.iterations        = work.iterations;
    outcome.relative_residual = relative(work.residual, scale);
    outcome.residual          = std::move(r);
    if (!work.reached)
      outcome.shortfall = iteration_shortfall(outcome);
    return outcome;
  }
} // namespace excmg
