#include <excmg/method/time/stepping/restricted_cascade.h>

namespace excmg
{
  namespace
  {
    /// The problem for a correction on one level.
    struct CorrectionProblem
    {
      const Stage &stage;
      Vector       load;

      /// Only its fixed nodes count.
      Vector boundary_values;
    };

    /// From the level of @p top down to level 0, coarsest first.
    std::deque<CorrectionProblem> restricted(CorrectionProblem top)
    {
      std::deque<CorrectionProblem> problems;
      problems.push_front(std::move(top));
      while (const Stage *below = problems.front().stage.below())
        {
          const CorrectionProblem &fine = problems.front();
          problems.push_front({*below, fine.stage.level.restrict(fine.load),
                               fine.stage.level.inject(fine.boundary_values)});
          fill(problems.front().load, below->fixed, 0);
        }
      return problems;
    }
  } // namespace

  Vector RestrictedCascade::cascade_below(const Stage    &top,
                                          const TimeStep &step,
                                          const Vector   &b,
                                          const Vector   &predicted) const
  {
    CorrectionProblem own{top, Vector::blank(b.space()),
                          Vector::zeros(b.space())};
    top.matrix->a.residual(own.load, b, predicted);
    const std::vector<double> &values = level.fixed_values();
    for_each_entry(top.fixed, [&](const std::size_t entry,
                                  const std::size_t place, unsigned int) {
      own.boundary_values[entry] = values[place] - predicted[entry];
    });

    std::deque<LevelSolution> corrections;
    for (CorrectionProblem &problem : restricted(std::move(own)))
      {
        const Stage &stage = problem.stage;
        corrections.push_back(
          {stage.level,
           corrections.empty() ? nullptr : &corrections.back(),
           {}});
        Vector &x = corrections.back().u =
          Prediction(corrections.back(), policy.settings.initial_guess)
            .interpolated();
        scatter(gather(problem.boundary_values, stage.fixed), stage.fixed, x);
        if (&stage == &top)
          break;

        const double load_norm = l2_norm(problem.load);
        stage.matrix->a.residual(problem.load, problem.load, x);
        solve_for_correction(stage, policy.rule(stage.number, step), load_norm,
                             std::move(problem.load), x);
      }
    return std::move(corrections.back().u);
  }

  Outcome RestrictedCascade::solve(Stage          &stage,
                                   const TimeStep &step,
                                   Vector         &guess,
                                   Vector         &correction)
  {
    // The papers' Crank-Nicolson takes b - A u itself, where Storage has M
    // du/dt.
    Vector b = set_up_system(stage);
    if (step.formula == TimeStep::Formula::crank_nicolson)
      b.add(1, defect);

    {
      Vector predicted = stage.u.copy();
      predicted.add(1, guess);
      guess.add(1, cascade_below(stage, step, b, predicted));
    }
    start_from(guess, stage);
    stage.matrix->a.residual(b, b, stage.u);
    correction      = Vector::zeros(b.space());
    Outcome outcome = solve_for_correction(
      stage, policy.rule(stage.number, step), 0, std::move(b), correction);

    if (step.formula == TimeStep::Formula::crank_nicolson)
      defect.assign([d = defect.data(), r = outcome.residual.data()](
                      const long i) { return r[i] - d[i]; });
    else if (level.instant.problem.time->scheme == Scheme::crank_nicolson)
      defect = outcome.residual.copy();
    return outcome;
  }
} // namespace excmg
