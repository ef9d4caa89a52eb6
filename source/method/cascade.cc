#include <excmg/base/machine/interrupt.h>
#include <excmg/base/machine/resources.h>
#include <excmg/method/assessment/misfit.h>
#include <excmg/method/cascade.h>
#include <excmg/method/linear/algebraic_error.h>
#include <excmg/method/nonlinear/linearization.h>
#include <excmg/method/nonlinear/nonlinear_solver.h>
#include <excmg/method/nonlinear/nonlinear_start.h>
#include <excmg/method/nonlinear/reach.h>
#include <excmg/method/table_watch.h>

namespace excmg
{
  namespace
  {
    /// How far the iteration has taken u from its guess. To have kept the guess
    /// would have added a vector to those of CG.
    Norms distance_from(Vector guess, const Stage &stage)
    {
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
    , assessment(problem, problem, observer)
  {
    EXCMG_ASSERT(!problem.time, "A cascade solves a steady problem.");
  }

  Results Cascade::run(const unsigned int last)
  {
    finest = last;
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
        result.seconds      = watch.seconds();
        observer.level_solved(result);
        if (result.passed_over)
          continue;

        if (!outcome.shortfall.empty())
          assessment.fall_short(
            fmt::format("On level {}, {}.", l, outcome.shortfall));
        if (outcome.has_failed || (nonlinear && !outcome.shortfall.empty()) ||
            assessment.is_done_with_targets())
          break;
      }

    release_spare_vectors();
    if (nonlinear)
      check_steady_state(stages.back(), problem);
    TableWatch tables(problem);
    tables.update(stages.back());
    for (const std::string &warning : tables.warnings)
      assessment.warn(warning);
    assessment.finish(stages.back());
    compare_with_observed(problem, {}, assessment.results);
    return assessment.results;
  }

  Stage &Cascade::next_stage()
  {
    release_spare_vectors();
    Stage &stage =
      add_stage(stages, discretization.hierarchy().level(stages.size()),
                problem.equation);
    if (const std::vector<LevelResult> &rows = assessment.results.levels;
        !rows.empty() && rows.back().passed_over)
      stage.coarser = nullptr;
    if (nonlinear)
      check_given_values(stage.level, problem.equation);
    return stage;
  }

  bool Cascade::may_pass_over(const Stage &stage) const
  {
    return stage.number < finest &&
           stage.level.space()->n_nodes <= most_nodes_passed_over;
  }

  Outcome Cascade::solve(Stage &stage)
  {
    // Far from its solution, a nonlinear level could find another, or none.
    const InitialGuess kind  = problem.solver.initial_guess;
    const auto         guess = [&] {
      return Prediction(stage, nonlinear && kind == InitialGuess::zero ?
                                         InitialGuess::linear :
                                         kind)
        .interpolated();
    };
    const auto set_guess = [&] {
      stage.u = guess();
      scatter(fixed_values(stage.level, problem.equation), stage.fixed,
              stage.u);
    };
    set_guess();

    Outcome outcome;
    try
      {
        outcome                = iterate(stage);
        outcome.guess_distance = distance_from(guess(), stage);
        if (outcome.guess_distance.max > Field::largest)
          throw Overflow();
      }
    catch (const NotPositiveDefinite &)
      {
        refuse_indefinite(problem, stage.level, !may_pass_over(stage));
        outcome.has_failed = true;
      }
    catch (const Overflow &)
      {
        set_guess();
        outcome                   = Outcome();
        outcome.relative_residual = 1;
        outcome.shortfall         = overflow_shortfall();
        outcome.has_failed        = true;
      }
    return outcome;
  }

  Outcome Cascade::iterate(Stage &stage)
  {
    const StoppingRule rule = steady_rule(stage, problem);
    if (nonlinear)
      return solve_nonlinear(stage, problem, rule, observer);

    stage.matrix =
      discretization.matrix(stage.number, problem.equation, problem.solver);
    stage.load = std::make_unique<Load>(stage.level, problem.equation);
    check_definite(stage, problem.equation.reaction);
    return solve_linear(stage, problem.solver, rule, observer);
  }

  LevelResult &Cascade::assess(const Stage &stage, Outcome &outcome)
  {
    if (outcome.has_failed && may_pass_over(stage))
      return assessment.pass_over(stage, outcome);

    // The algebraic error goes into error bars, which take three levels.
    AlgebraicError error;
    if (problem.refinements >= 2 && !outcome.has_failed)
      try
        {
          error = {algebraic_error(stage, problem.solver, outcome.residual),
                   sum_of(outcome.residual)};
        }
      catch (const NotPositiveDefinite &)
        {
          refuse_indefinite(problem, stage.level, !may_pass_over(stage));
          return assessment.pass_over(stage, outcome);
        }
    outcome.residual = Vector();
    return assessment.add_level(stage, outcome, std::move(error));
  }

  void Cascade::check(const unsigned int built)
  {
    assessment.warn_of_jumps(problem.refinements);
    std::vector<FloatingParts::Balance> balances;
    for (unsigned int l = 0; l <= built; ++l)
      {
        Stage                    &stage = next_stage();
        const std::vector<double> values =
          fixed_values(stage.level, problem.equation);
        stage.u = nonlinear ? nonlinear_start(stage, problem.equation, values) :
                              Vector::zeros(stage.level.space());
        scatter(values, stage.fixed, stage.u);
        balances.push_back(
          Linearization(stage, problem.equation.linearized(), stage.u)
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
    if (level == 0 || assessment.results.levels.at(level - 1).passed_over)
      throw Interrupted();
    assessment.fall_short(fmt::format(
      "The run was stopped. Its results are those of level {}.", level - 1));
    return true;
  }

  void Cascade::release_spare_vectors() const
  {
    for (const Stage &stage : stages)
      stage.level.space()->release_spare();
  }
} // namespace excmg
