#include <excmg/base/interrupt.h>
#include <excmg/base/resources.h>
#include <excmg/method/linear/algebraic_error.h>
#include <excmg/method/cascade.h>
#include <excmg/method/level/extrapolation.h>
#include <excmg/method/nonlinear/nonlinear_solver.h>
#include <excmg/method/nonlinear/nonlinear_start.h>

namespace excmg
{
  Cascade::Cascade(const Problem &problem,
                   Hierarchy     &hierarchy,
                   Observer      &observer)
    : problem(problem)
    , hierarchy(hierarchy)
    , observer(observer)
    , nonlinear(problem.equation.is_nonlinear())
    , assessment(problem, observer)
  {
  }

  Results Cascade::run(const unsigned int finest)
  {
    assessment.look_for_jumps(finest);
    for (unsigned int l = 0; l <= finest && !is_stopped(l); ++l)
      {
        const Stopwatch watch;
        release_memory();
        observer.level_started(l, problem.domain.n_nodes(l));

        stages.push_back({hierarchy.refine(), l, {}, {}});
        stages.back().u = guess();
        Outcome outcome = solve();
        if (!outcome.shortfall.empty() && is_stopped(l))
          {
            stages.pop_back();
            break;
          }

        LevelResult &result = assess(outcome);
        result.seconds      = watch.seconds();
        observer.level_solved(result);

        if (!outcome.shortfall.empty())
          assessment.fall_short(
            fmt::format("On level {}, {}.", l, outcome.shortfall));
        if ((nonlinear && !outcome.shortfall.empty()) ||
            assessment.meets_targets())
          break;
      }
    release_memory();
    assessment.finish(stages);
    return assessment.results;
  }

  void Cascade::check(const unsigned int finest)
  {
    std::vector<FloatingParts::Balance> balances;
    for (unsigned int l = 0; l <= finest; ++l)
      {
        stages.push_back({hierarchy.refine(), l, {}, {}});
        Stage &stage = stages.back();
        stage.u      = Vector::zeros(stage.level.space());
        scatter(stage.level.fixed_values(problem.equation),
                stage.level.fixed_nodes(), stage.u);
        if (nonlinear)
          set_nonlinear_start(stage, problem);

        System system(stage.level, l, problem, &stage.u);
        system.residual(stage.u);
        balances.push_back(system.sources().floating);
        if (problem.exact_solution)
          stage.level.sample(*problem.exact_solution);
      }
    if (!nonlinear)
      assessment.check_sources(balances);
  }

  bool Cascade::is_stopped(const unsigned int level)
  {
    if (!observer.is_stopped())
      return false;
    if (level == 0)
      throw Interrupted();
    assessment.fall_short(fmt::format(
      "The run was stopped. Its results are those of level {}.", level - 1));
    return true;
  }

  Vector Cascade::guess() const
  {
    const Stage &stage = stages.back();

    // Far from its solution, a nonlinear level could find another, or none.
    const InitialGuess kind = problem.solver.initial_guess;
    Vector             u    = initial_guess(
                     stages, stage.number,
      nonlinear && kind == InitialGuess::zero ? InitialGuess::linear : kind);
    scatter(stage.level.fixed_values(problem.equation),
            stage.level.fixed_nodes(), u);
    return u;
  }

  Outcome Cascade::solve()
  {
    Stage             &stage = stages.back();
    const StoppingRule rule  = stopping_rule(stages, problem);
    Outcome            outcome;
    refusing_indefinite(problem, stage.number, [&] {
      if (!nonlinear)
        stage.system =
          std::make_unique<System>(stage.level, stage.number, problem, nullptr);
      outcome = (nonlinear ? solve_nonlinear : solve_linear)(stages, problem,
                                                             rule, observer);
    });
    return outcome;
  }

  LevelResult &Cascade::assess(Outcome &outcome)
  {
    const Norms guess_distance = distance(guess(), stages.back().u);
    Vector      error          = problem.refinements >= 2 ?
                                   algebraic_error(stages, problem.solver, outcome.residual) :
                                   Vector();
    outcome.residual           = Vector();
    return assessment.add_level(stages, outcome, guess_distance,
                                std::move(error));
  }

  void Cascade::release_memory() const
  {
    for (const Stage &stage : stages)
      stage.level.space()->spare.clear();
  }
} // namespace excmg
