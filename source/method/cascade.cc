#include <excmg/base/interrupt.h>
#include <excmg/base/resources.h>
#include <excmg/method/cascade.h>
#include <excmg/method/linear/algebraic_error.h>
#include <excmg/method/nonlinear/linearization.h>
#include <excmg/method/nonlinear/nonlinear_solver.h>
#include <excmg/method/nonlinear/nonlinear_start.h>

namespace excmg
{
  namespace
  {
    /// How far the iteration has taken u from its guess. To have kept the guess
    /// itself would have added a fifth vector to CG's four.
    Norms distance_from(const Prediction &prediction, const Stage &stage)
    {
      Vector guess = prediction.interpolated();
      scatter(gather(stage.u, stage.fixed), stage.fixed, guess);
      return distance(guess, stage.u);
    }
  } // namespace

  Cascade::Cascade(const Problem  &problem,
                   Discretization &discretization,
                   Observer       &observer)
    : problem(problem)
    , discretization(discretization)
    , observer(observer)
    , nonlinear(problem.equation.is_nonlinear())
    , assessment(problem, observer)
  {
    EXCMG_ASSERT(!problem.time, "A cascade solves a steady problem.");
  }

  Results Cascade::run(const unsigned int finest)
  {
    assessment.look_for_jumps(finest);
    for (unsigned int l = 0; l <= finest && !is_stopped(l); ++l)
      {
        const Stopwatch watch;
        observer.level_started(l, problem.domain.n_nodes(l));

        Stage  &stage   = next_stage();
        Outcome outcome = solve(stage);
        if (!outcome.shortfall.empty() && is_stopped(l))
          {
            stages.pop_back();
            break;
          }
        LevelResult &result = assess(stage, outcome);

        result.seconds = watch.seconds();
        observer.level_solved(result);
        if (!outcome.shortfall.empty())
          assessment.fall_short(
            fmt::format("On level {}, {}.", l, outcome.shortfall));
        if ((nonlinear && !outcome.shortfall.empty()) ||
            assessment.meets_targets())
          break;
      }
    release_spare_vectors();
    assessment.finish(stages.back());
    return assessment.results;
  }

  Stage &Cascade::next_stage()
  {
    release_spare_vectors();
    return add_stage(stages, discretization.hierarchy().level(stages.size()),
                     problem.equation);
  }

  Outcome Cascade::solve(Stage &stage)
  {
    // Far from its solution, a nonlinear level could find another, or none.
    const InitialGuess kind = problem.solver.initial_guess;
    const Prediction prediction(stage, nonlinear && kind == InitialGuess::zero ?
                                         InitialGuess::linear :
                                         kind);
    stage.u = prediction.interpolated();
    scatter(fixed_values(stage.level, problem.equation), stage.fixed, stage.u);

    Outcome outcome        = iterate(stage);
    outcome.guess_distance = distance_from(prediction, stage);
    return outcome;
  }

  Outcome Cascade::iterate(Stage &stage)
  {
    const StoppingRule rule = steady_rule(stage, problem);
    Outcome            outcome;
    refusing_indefinite(problem, stage.number, [&] {
      if (nonlinear)
        outcome = solve_nonlinear(stage, problem, rule, observer);
      else
        {
          stage.matrix = discretization.matrix(stage.number, problem.equation);
          stage.load   = std::make_unique<Load>(stage.level, problem.equation);
          outcome      = solve_linear(stage, problem.solver, rule, observer);
        }
    });
    return outcome;
  }

  LevelResult &Cascade::assess(const Stage &stage, Outcome &outcome)
  {
    // The algebraic error goes into error bars, which take three levels.
    Vector error     = problem.refinements >= 2 ?
                         algebraic_error(stage, problem.solver, outcome.residual) :
                         Vector();
    outcome.residual = Vector();
    return assessment.add_level(stage, outcome, std::move(error));
  }

  void Cascade::check(const unsigned int finest)
  {
    std::vector<FloatingParts::Balance> balances;
    for (unsigned int l = 0; l <= finest; ++l)
      {
        Stage &stage = next_stage();
        stage.u      = Vector::zeros(stage.level.space());
        scatter(fixed_values(stage.level, problem.equation), stage.fixed,
                stage.u);
        if (nonlinear)
          set_nonlinear_start(stage, problem.equation);
        balances.push_back(Linearization(stage, problem.equation, stage.u)
                             .load->sources()
                             .floating);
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

  void Cascade::release_spare_vectors() const
  {
    for (const Stage &stage : stages)
      stage.level.space()->spare.clear();
  }
} // namespace excmg
