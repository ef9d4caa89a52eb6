#include <excmg/base/machine/interrupt.h>
#include <excmg/method/nonlinear/nonlinear_solver.h>
#include <excmg/method/nonlinear/nonlinear_start.h>
#include <excmg/method/time/stepping/steady_start.h>

namespace excmg
{
  namespace
  {
    /// Returns why the stage has no solution, if it has none.
    std::string solve(Stage &stage, const Problem &problem, Observer &observer)
    {
      // Below what the steps themselves leave.
      constexpr double tolerance = 1e-12;
      StoppingRule     rule;
      rule.by_best_method  = true;
      rule.tolerance       = tolerance;
      rule.most_iterations = problem.solver.maximum_iterations;

      stage.u = Prediction(stage, InitialGuess::extrapolated).interpolated();
      scatter(fixed_values(stage.level, problem.equation), stage.fixed,
              stage.u);
      try
        {
          if (problem.equation.is_nonlinear())
            return solve_nonlinear(stage, problem, rule, observer).shortfall;
          stage.matrix = std::make_shared<SystemMatrix>(
            stage.level, problem.equation, nullptr);
          stage.load = std::make_unique<Load>(stage.level, problem.equation);
          check_definite(stage, problem.equation.reaction);
          return solve_linear(stage, problem.solver, rule, observer).shortfall;
        }
      catch (const NotPositiveDefinite &)
        {
          return "the problem is not positive definite";
        }
      catch (const Overflow &)
        {
          return overflow_shortfall();
        }
    }
  } // namespace

  std::vector<Vector> steady_states(const Problem     &now,
                                    Hierarchy         &hierarchy,
                                    const unsigned int finest,
                                    Observer          &observer)
  {
    Problem steady = now;
    steady.time.reset();
    steady.origin            = now.time->initial_value.origin();
    steady.equation.capacity = Field(1);
    steady.equation.heat.reset();
    steady.equation.melting.reset();

    Stages       stages;
    unsigned int first_solved = 0;
    for (unsigned int l = 0; l <= finest; ++l)
      {
        observer.stepped_on_trial("finding the steady state",
                                  static_cast<double>(l) / (finest + 1));
        Stage &stage = add_stage(stages, hierarchy.level(l), steady.equation);
        if (l == first_solved)
          stage.coarser = nullptr;
        const std::string shortfall = solve(stage, steady, observer);
        if (observer.is_stopped())
          throw Interrupted();
        if (stage.matrix && stage.matrix->floating_parts.any() &&
            (shortfall.empty() || l == finest))
          refuse(steady.origin,
                 "at t = 0 nothing holds u on some part of the domain, so "
                 "there is no steady state, or one for every constant. "
                 "Add a Boundary with a Value or a Transfer coefficient, or "
                 "give a formula.");
        if (!shortfall.empty() && (l == finest || stage.level.space()->n_nodes >
                                                    most_nodes_passed_over))
          refuse(steady.origin,
                 "at t = 0 the run finds no steady state: on level {}, {}. Or "
                 "give a formula.",
                 l, shortfall);
        first_solved = shortfall.empty() ? first_solved : l + 1;
        stage.matrix.reset();
      }
    if (steady.equation.is_nonlinear())
      check_steady_state(stages.back(), steady);

    // A level that is too coarse to have a solution takes that of the next.
    std::vector<Vector> states(finest + 1);
    for (unsigned int l = finest + 1; l-- > 0;)
      states[l] = l >= first_solved ? std::move(stages[l].u) :
                                      stages[l + 1].level.inject(states[l + 1]);
    return states;
  }
} // namespace excmg
