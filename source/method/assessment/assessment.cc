#include <excmg/base/messages.h>
#include <excmg/method/assessment/assessment.h>
#include <excmg/method/assessment/exact_errors.h>

#include <numeric>

namespace excmg
{
  namespace
  {
    /// Below this order, a graded mesh gains enough to be worth a warning.
    constexpr double low_order = 1.6;

    /// A smaller imbalance of the sources changes no digit that users read.
    constexpr double noticeable_imbalance = 1e-6;

    /// A larger one of all flows shows in the digits that users read, whatever
    /// the mesh.
    constexpr double large_imbalance = 1e-2;

    /// Round-off that takes this share of the flows shows in the order.
    constexpr double noticeable_loss = 1e-7;

    /// Without fixed values, u lies as far above its surroundings as the flows
    /// lift it.
    double lift_of(const Stage &stage, const double largest_flow)
    {
      if (stage.storage != nullptr ||
          stage.u.space()->communicator.max(stage.fixed.empty() ? 0 : 1) > 0)
        return 0;
      const std::vector<double> &of_faces =
        stage.matrix->conductances(stage.level, stage.u);
      const double conductance =
        std::accumulate(of_faces.begin(), of_faces.end(),
                        sum_of(stage.level.integrate(
                          stage.load->equation().reaction, &stage.u)));
      return conductance > 0 ? largest_flow / conductance : 0;
    }

    /// Where the absolute value of a vector is largest.
    Point peak(const Level &level, const Vector &v)
    {
      const Communicator &ranks   = v.space()->communicator;
      const double        largest = norms(v).max;
      const double       *end     = v.data() + v.space()->n_owned;
      const double       *found =
        std::find_if(v.data(), end, [&](const double value) {
          return std::abs(value) == largest;
        });
      const bool reports =
        ranks.min(found != end ? ranks.rank() : ranks.size()) == ranks.rank();
      Point point = reports ? level.place(found - v.data()).position : Point{};
      ranks.sum(point.data(), point.size());
      return point;
    }
  } // namespace

  Assessment::Assessment(const Problem &problem,
                         const Problem &now,
                         Observer      &observer)
    : budget(problem)
    , problem(now)
    , observer(observer)
    , quantities(functionals_of(problem))
  {
    for (const std::string &text : problem.warnings)
      warn(text);
  }

  void Assessment::set_course(const std::array<double, 2> &range,
                              std::vector<StepError>       errors)
  {
    range_in_time = range;
    step_errors   = std::move(errors);
  }

  LevelResult &Assessment::add_row(const Stage &stage, const Outcome &outcome)
  {
    EXCMG_ASSERT(stage.number == results.levels.size(), "Levels come in turn.");
    LevelResult &result = results.levels.emplace_back(row_of(outcome));
    result.number       = stage.number;
    result.unknowns     = stage.level.space()->n_nodes;
    return result;
  }

  LevelResult &Assessment::pass_over(const Stage &stage, const Outcome &outcome)
  {
    LevelResult &result = add_row(stage, outcome);
    result.passed_over  = true;
    return result;
  }

  LevelResult &Assessment::add_level(const Stage   &stage,
                                     const Outcome &outcome,
                                     AlgebraicError algebraic,
                                     const Vector  &from_steps)
  {
    LevelResult &result = add_row(stage, outcome);
    balances.push_back(stage.load->sources().floating);

    Vector correction;
    {
      SolvedLevel level(stage, problem, std::move(algebraic));
      read_quantities(level, outcome.has_failed);
      if (stage.below() != nullptr)
        correction =
          fourth_order_correction(stage.level, level.change().copy());
      field_error.add_level(level, correction, from_steps, result);
    }
    if (problem.exact_solution)
      measure_errors(stage, *problem.exact_solution, std::move(correction),
                     result);
    return result;
  }

  void Assessment::read_quantities(SolvedLevel &level, const bool has_failed)
  {
    const auto [least, greatest] = level.range();
    const auto [minimum, maximum] =
      range_in_time.value_or(std::array{least, greatest});
    const Flows::Balance &balance = level.balance();
    results.minimum               = minimum;
    results.maximum               = maximum;
    results.imbalance =
      balance.largest > 0 ? std::abs(balance.total) / balance.largest : 0;
    scales = {minimum, maximum, balance.largest};
    if (budget.has_jumps(level.stage.number, {minimum, maximum}) ||
        problem.domain.shape_error() > 0)
      scales.lift = lift_of(level.stage, balance.largest);
    has_lost_digits = !level.algebraic_error.correction.empty() &&
                      level.lost_flow() > noticeable_loss * balance.largest;

    if (has_failed)
      quantities.read_values(level, "the level has no solution");
    else
      {
        quantities.read(level);
        quantities.extrapolate(budget, scales, step_errors);
      }
    quantities.store_in(results);
  }

  void Assessment::finish(const Stage &finest)
  {
    if (results.converged || !problem.equation.is_nonlinear())
      check_sources(balances);
    warn_of_jumps(finest.number);
    for (const std::string &text : quantities.obstacles())
      warn(text);
    if (problem.solver.has_target() && results.converged && !meets_targets())
      report_missed_target(finest.number);
    report_imbalance();
    report_low_order(finest);
  }

  void Assessment::warn_of_jumps(const unsigned int finest)
  {
    for (const std::string &text : budget.warnings(finest))
      warn(text);
  }

  void Assessment::report_imbalance()
  {
    if (results.imbalance > large_imbalance)
      warn(fmt::format("The flows balance only to {:.1e} of the largest, so "
                       "the solution is not accurate. {}",
                       results.imbalance,
                       has_lost_digits ?
                         "Round-off causes that. Narrow the range of "
                         "Diffusion, or of the cells' sides." :
                         "Let the iteration go further, or leave "
                         "Solver/Tolerance automatic."));
  }

  void
  Assessment::check_sources(const std::vector<FloatingParts::Balance> &levels)
  {
    if (const double removed = check_balance(levels, problem);
        removed > noticeable_imbalance)
      warn(fmt::format(
        "Nothing holds the solution, and on this mesh the sources balance only "
        "to {:.1e} of their size. The rest was taken out as a uniform source.",
        removed));
  }

  bool Assessment::meets_targets() const
  {
    return problem.solver.has_target() && !problem.domain.flaw &&
           meets_targets(
             results.levels.back().estimated_extrapolated_error_rms.value_or(
               INFINITY),
             [](const Quantity &quantity) {
               return quantity.uncertainty.value_or(INFINITY);
             });
  }

  bool Assessment::has_hopeless_target() const
  {
    return (problem.solver.has_target() && problem.domain.flaw) ||
           (problem.solver.target_relative_error &&
            quantities.has_lasting_obstacle());
  }

  // Even then, three levels give users something to look at.
  bool Assessment::is_done_with_targets() const
  {
    return meets_targets() ||
           (has_hopeless_target() && results.levels.size() >= 3);
  }

  bool Assessment::steps_miss_targets() const
  {
    return !meets_targets(field_error.step_error(),
                          [](const Quantity &quantity) {
                            return quantity.time_uncertainty.value_or(0);
                          });
  }

  bool Assessment::meets_targets(
    const double                                   rms_error,
    const std::function<double(const Quantity &)> &bar_of) const
  {
    const SolverSettings &settings = problem.solver;
    return (!settings.target_error || rms_error <= *settings.target_error) &&
           (!settings.target_relative_error ||
            quantities.meet(*settings.target_relative_error, scales, bar_of));
  }

  void Assessment::report_missed_target(const unsigned int finest)
  {
    if (has_hopeless_target())
      return fall_short(
        fmt::format("No level can meet the target without error bars, so the "
                    "run stops on level {}. Mend what the warnings above name.",
                    finest));
    if (steps_miss_targets())
      return fall_short("The time steps alone err by more than the target. "
                        "Shorten Time/Step, or lower Time/Tolerance.");
    fall_short(target_shortfall(problem, finest));
  }

  std::string target_shortfall(const Problem     &problem,
                               const unsigned int finest)
  {
    return fmt::format(
      "The target is not met on level {}, {}", finest,
      finest < problem.refinements ?
        "and the next level does not fit in memory. Loosen the target, or use "
        "more nodes." :
        "where Mesh/Refinements caps it. Raise the cap, or loosen the target.");
  }

  void Assessment::report_low_order(const Stage &finest)
  {
    const double order = std::min(
      quantities.lowest_steady_order(),
      field_error.observed_order(std::max(-results.minimum, results.maximum))
        .value_or(2));
    if (order >= low_order || !results.converged || has_lost_digits ||
        budget.has_jumps(finest.number, {results.minimum, results.maximum}))
      return;

    const Point place = peak(finest.level, fourth_order_correction(finest));
    warn(
      fmt::format("The order is {:.1f}, not 2, and the error estimate is "
                  "largest at {}. {} toward that place would help.",
                  std::max(order, 0.), to_string(place, problem.domain.dim()),
                  problem.domain.box() != nullptr ? "More planes or a Stretch" :
                                                    "A mesh that is graded"));
  }

  void Assessment::fall_short(const std::string &text)
  {
    results.converged = false;
    warn(text);
  }

  void Assessment::warn(const std::string &text)
  {
    results.warnings.push_back(text);
    observer.warned(text);
  }
} // namespace excmg
