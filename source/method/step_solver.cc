#include <excmg/method/extrapolation.h>
#include <excmg/method/step_solver.h>

namespace excmg
{
  namespace
  {
    /// The norm of the load with the fixed values of @p w moved into it.
    double lifted_norm(const Stage &stage, const Vector &load, const Vector &w)
    {
      const std::vector<Run> &fixed = stage.level.fixed_nodes();
      return norm_with_fixed_values(stage.system->matrix(), load,
                                    gather(w, fixed), fixed);
    }
  } // namespace

  Outcome solve_increment(const Stage          &stage,
                          const SolverSettings &settings,
                          const StoppingRule   &rule,
                          Vector                load,
                          Vector               &w)
  {
    const System &system = *stage.system;
    double        scale =
      rule.is_binding ? lifted_norm(stage, load, w) : l2_norm(load);

    Outcome outcome;
    Vector &r = outcome.residual = std::move(load);
    system.matrix().residual(r, r, w);
    system.floating_parts().project(r);

    Goal goal;
    goal.first_residual = l2_norm(r);
    if (!rule.is_binding)
      scale = std::max(scale, goal.first_residual);

    // As u comes to rest, the load of its increment ends in round-off.
    const double round_off = round_off_residual(system.matrix(), stage.u);
    goal.residual =
      std::max({rule.tolerance.value_or(0) * scale, 1e-15 * scale, round_off});
    goal.steps       = rule.steps;
    goal.most_steps  = rule.most_steps;
    goal.is_repeated = true;

    LinearSolver solver(system, settings, goal);
    const Work   work         = rule.outright ? solver.solve_outright(w, r) :
                                                solver.solve(settings.iteration, w, r);
    outcome.steps             = work.steps;
    outcome.relative_residual = relative(work.residual, scale);
    if (!work.reached)
      outcome.shortfall = iteration_shortfall(outcome);
    return outcome;
  }

  void cascade_increment(const Stages              &stages,
                         const SolverSettings      &settings,
                         const StepRules           &rules,
                         const Vector              &load,
                         const std::vector<double> &fixed_increments,
                         Vector                    &w)
  {
    const Stage        &top = stages.back();
    std::vector<Vector> loads(stages.size());
    std::vector<Vector> lacks(stages.size());
    top.system->matrix().residual(loads.back() = Vector::blank(w.space()), load,
                                  w);
    scatter(fixed_increments, top.level.fixed_nodes(), lacks.back() = w.copy());
    lacks.back().add(-1, w);
    for (unsigned int l = top.number; l > 0; --l)
      {
        loads[l - 1] = stages[l].level.restrict(loads[l]);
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
        if (&stage != &top)
          solve_increment(stage, settings, rules(stage.number),
                          std::move(loads[stage.number]), x);
      }
    w.add(1, increments.back().u);
  }
} // namespace excmg
