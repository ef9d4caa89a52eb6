#include <excmg/method/level/extrapolation.h>
#include <excmg/method/time/step_solver.h>

namespace excmg
{
  Outcome solve_step(const Stage          &stage,
                     const SolverSettings &settings,
                     const StoppingRule   &rule,
                     const double          load_norm,
                     Vector                r,
                     Vector               &x)
  {
    const System &system = *stage.system;
    system.floating_parts().project(r);

    Goal goal;
    goal.first_residual = l2_norm(r);
    goal.steps          = rule.steps;
    goal.most_steps     = rule.most_steps;
    goal.is_repeated    = true;

    // As u comes to rest, the load of its increment ends in round-off. In the
    // tail of a pulse or a decay, CG's products would underflow.
    constexpr double least_residual = 1e-130;
    const double     scale          = rule.is_binding && load_norm > 0 ?
                                        load_norm :
                                        std::max(load_norm, goal.first_residual);
    goal.residual =
      std::max({rule.tolerance.value_or(0) * scale, 1e-15 * scale,
                round_off_residual(system.matrix(), stage.u), least_residual});

    LinearSolver solver(system, settings, goal);
    const Work   work = rule.outright ? solver.solve_outright(x, r) :
                                        solver.solve(settings.iteration, x, r);
    Outcome outcome{work.steps, relative(work.residual, scale), std::move(r),
                    ""};
    if (!work.reached)
      outcome.shortfall = iteration_shortfall(outcome);
    return outcome;
  }

  Vector restricted_cascade(const Stages              &stages,
                            const SolverSettings      &settings,
                            const StepRules           &rules,
                            const Vector              &r,
                            const std::vector<double> &lack)
  {
    const Stage        &top = stages.back();
    std::vector<Vector> loads(stages.size());
    std::vector<Vector> lacks(stages.size());
    scatter(lack, top.level.fixed_nodes(),
            lacks.back() = Vector::zeros(r.space()));
    for (unsigned int l = top.number; l > 0; --l)
      {
        loads[l - 1] = stages[l].level.restrict(l == top.number ? r : loads[l]);
        fill(loads[l - 1], stages[l - 1].level.fixed_nodes(), 0);
        lacks[l - 1] = stages[l].level.inject(lacks[l]);
      }

    Stages increments;
    for (const Stage &stage : stages)
      {
        const std::vector<Run> &fixed = stage.level.fixed_nodes();
        increments.push_back({stage.level, stage.number, {}, {}});
        Vector &x = increments.back().u =
          initial_guess(increments, stage.number, settings.initial_guess);
        scatter(gather(lacks[stage.number], fixed), fixed, x);
        if (&stage == &top)
          break;

        Vector      &load      = loads[stage.number];
        const double load_norm = l2_norm(load);
        stage.system->matrix().residual(load, load, x);
        solve_step(stage, settings, rules(stage.number), load_norm,
                   std::move(load), x);
      }
    return std::move(increments.back().u);
  }
} // namespace excmg
