#include <excmg/base/resources.h>
#include <excmg/base/text.h>
#include <excmg/method/algebraic_error.h>
#include <excmg/method/cascade.h>
#include <excmg/method/exact_errors.h>
#include <excmg/method/extrapolation.h>
#include <excmg/method/nonlinear_solver.h>
#include <excmg/problem/jumps.h>

namespace excmg
{
  namespace
  {
    std::vector<Reading> history(const std::vector<Readings> &levels,
                                 std::vector<Reading> Readings::*kind,
                                 const std::size_t               i)
    {
      std::vector<Reading> result(levels.size());
      std::transform(levels.begin(), levels.end(), result.begin(),
                     [&](const Readings &level) { return (level.*kind)[i]; });
      return result;
    }

    /// The factor by which the last of some moves fell, within limits.
    double last_fall(const std::vector<double> &moves,
                     const double               unknown,
                     const double               most)
    {
      if (moves.size() < 2 || moves.back() == 0)
        return unknown;
      return std::clamp(moves[moves.size() - 2] / moves.back(), 1.25, most);
    }

    /// Where the size of a vector is largest.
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
      Point point = reports ? level.position(found - v.data()) : Point{};
      ranks.sum(point.data(), point.size());
      return point;
    }
  } // namespace

  Cascade::Cascade(const Problem &problem,
                   Hierarchy     &hierarchy,
                   Observer      &observer)
    : problem(problem)
    , hierarchy(hierarchy)
    , observer(observer)
    , nonlinear(problem.equation.is_nonlinear())
  {
    for (const std::string &text : problem.warnings)
      warn(text);
  }

  Results Cascade::run(const unsigned int finest)
  {
    look_for_jumps(finest);
    for (unsigned int l = 0; l <= finest; ++l)
      {
        const Stopwatch watch;
        release_memory();
        observer.level_started(l, problem.domain.n_nodes(l));
        stages.push_back({hierarchy.refine(), l, {}, {}});
        stages.back().u = guess();

        Outcome           outcome   = solve();
        const std::string shortfall = outcome.shortfall;
        results.levels.push_back(assess(std::move(outcome)));
        results.levels.back().seconds = watch.seconds();
        observer.level_solved(results.levels.back());

        if (!shortfall.empty())
          fall_short(fmt::format("On level {}, {}.", l, shortfall));
        if ((nonlinear && !shortfall.empty()) || meets_targets())
          break;
      }

    release_memory();
    check_sources();
    if (problem.solver.has_target() && results.converged && !meets_targets())
      report_missed_target(finest);
    report_low_order();
    return results;
  }

  void Cascade::check(const unsigned int finest)
  {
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
      check_sources();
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
    try
      {
        if (!nonlinear)
          {
            stage.system = std::make_unique<System>(stage.level, stage.number,
                                                    problem, nullptr);
            return solve_linear(stages, problem, rule, observer);
          }
        return solve_nonlinear(stages, problem, rule, observer);
      }
    catch (const NotPositiveDefinite &)
      {
        const Field &reaction = problem.equation.reaction;
        if (reaction.formula.is_constant() && reaction.formula.value() >= 0)
          refuse(problem.origin,
                 "on level {}, round-off leaves the matrix indefinite. Narrow "
                 "the range of Diffusion, or of the cells' sides.",
                 stage.number);
        refuse(reaction.origin(),
               "it is so negative that the problem is not positive definite, "
               "and has no stable solution. Raise it.");
      }
  }

  LevelResult Cascade::assess(Outcome outcome)
  {
    const Stage &stage = stages.back();
    LevelResult  result;
    result.number            = stage.number;
    result.unknowns          = stage.level.space()->n_nodes;
    result.iterations        = outcome.steps;
    result.relative_residual = outcome.relative_residual;
    result.guess_distance    = distance(guess(), stage.u);
    balances.push_back(stage.system->sources().floating);

    Vector error           = problem.refinements >= 2 ?
                               algebraic_error(stages, problem.solver, outcome.residual) :
                               Vector();
    outcome.residual       = Vector();
    const double algebraic = error.empty() ? 0 : norms(error).rms;
    std::tie(results.minimum, results.maximum) =
      value_range(stage.level, stage.u);
    readings.push_back(
      take_readings(stage, problem, std::move(error),
                    std::max(-results.minimum, results.maximum)));

    update_quantities();

    Vector correction = stage.number > 0 ?
                          fourth_order_correction(stages, stage.number) :
                          Vector();
    if (stage.number > 0)
      estimate_errors(correction, algebraic, result);
    if (problem.exact_solution)
      measure_errors(stages, *problem.exact_solution, std::move(correction),
                     result);
    return result;
  }

  void Cascade::update_quantities()
  {
    const Domain &domain = problem.domain;
    const double  relative_h =
      std::pow(static_cast<double>(domain.n_live_cells()), -1. / domain.dim()) /
      std::exp2(stages.back().number);
    const auto jump_error = [&](const double scale) {
      return erratic ? std::optional(relative_h * scale) : std::nullopt;
    };

    results.imbalance = readings.back().imbalance;
    results.probes.clear();
    results.inflows.clear();
    for (std::size_t p = 0; p < problem.probes.size(); ++p)
      results.probes.push_back(
        {problem.probes[p].name,
         error_bar(history(readings, &Readings::probes, p),
                   jump_error(results.maximum - results.minimum))});
    for (std::size_t b = 0; b < problem.equation.boundaries.size(); ++b)
      results.inflows.push_back(
        {problem.equation.boundaries[b].name,
         error_bar(history(readings, &Readings::inflows, b),
                   jump_error(readings.back().largest_flow))});
  }

  void Cascade::estimate_errors(const Vector &correction,
                                const double  algebraic,
                                LevelResult  &result)
  {
    // The correction assumes that moves fall by 4. Small departures from that
    // come from the changing share of boundary nodes in an rms.
    moves.push_back(3 * norms(correction).rms);
    const double fall = last_fall(moves, 4, 4);
    result.estimated_error_rms =
      std::hypot(moves.back() / ((fall < 3.3 ? fall : 4) - 1), algebraic);
    if (result.number < 2)
      return;
    constexpr double safety = 1.5;
    fourth_order_moves.push_back(fourth_order_move(stages, result.number));
    result.estimated_extrapolated_error_rms =
      safety * (fourth_order_moves.back() /
                  (last_fall(fourth_order_moves, fall, 16) - 1) +
                algebraic);
  }

  void Cascade::release_memory() const
  {
    for (const Stage &stage : stages)
      stage.level.space()->spare.clear();
  }

  void Cascade::look_for_jumps(const unsigned int finest)
  {
    const std::optional<Jump> jump =
      finest >= 2 ? find_jump_inside_cells(problem, finest - 2) : std::nullopt;
    erratic = jump.has_value();
    if (jump)
      warn(fmt::format(
        "{} switches inside a cell near {}. If it jumps there, the order is "
        "only 1, so error bars are wide. Let the coarse mesh follow the jump.",
        jump->origin, to_string(jump->position, problem.domain.dim())));
  }

  void Cascade::check_sources()
  {
    if (nonlinear && !results.converged)
      return;
    if (const double removed = check_balance(balances, problem); removed > 1e-6)
      warn(fmt::format(
        "Nothing holds the solution, and on this mesh the sources balance only "
        "to {:.1e} of their size. The rest was taken out as a uniform source.",
        removed));
  }

  bool Cascade::meets_targets() const
  {
    const SolverSettings &settings = problem.solver;
    if (!settings.has_target())
      return false;
    if (settings.target_error &&
        !(results.levels.back().estimated_extrapolated_error_rms.value_or(
            INFINITY) <= *settings.target_error))
      return false;
    if (!settings.target_relative_error)
      return true;

    // A bar that holds zero and is small beside its kin marks a zero quantity.
    const double target = *settings.target_relative_error;
    const auto meet = [&](const std::vector<NamedQuantity> &kin, double scale) {
      for (const auto &[name, quantity] : kin)
        scale = std::max(scale, std::abs(quantity.best));
      return std::all_of(
        kin.begin(), kin.end(), [&](const NamedQuantity &named) {
          const double size = std::abs(named.quantity.best);
          const double bar  = named.quantity.uncertainty.value_or(INFINITY);
          return bar <= target * size || (size <= bar && bar <= target * scale);
        });
    };
    return meet(results.probes, std::max(-results.minimum, results.maximum)) &&
           meet(results.inflows, readings.back().largest_flow);
  }

  void Cascade::report_missed_target(const unsigned int finest)
  {
    fall_short(
      finest < problem.refinements ?
        fmt::format(
          "The target is not met on level {}, and the next level does not fit "
          "in memory. Loosen the target, or use more nodes.",
          finest) :
        fmt::format("The target is not met on level {}, where Mesh/Refinements "
                    "caps it. Raise the cap, or loosen the target.",
                    finest));
  }

  void Cascade::report_low_order()
  {
    constexpr double low   = 1.6;
    double           order = 2;
    for (const auto *kin : {&results.probes, &results.inflows})
      for (const auto &[name, quantity] : *kin)
        if (quantity.steady)
          order = std::min(order, quantity.order.value_or(2));
    if (moves.size() >= 3 &&
        moves.back() > 1e-10 * std::max(-results.minimum, results.maximum))
      order =
        std::min(order, std::log2(moves[moves.size() - 2] / moves.back()));
    if (order >= low || !results.converged || erratic)
      return;
    const Stage &stage = stages.back();
    const Point  place =
      peak(stage.level, fourth_order_correction(stages, stage.number));
    warn(
      fmt::format("The order is {:.1f}, not 2, and the error estimate is "
                  "largest at {}. {} toward that place would help.",
                  std::max(order, 0.), to_string(place, problem.domain.dim()),
                  problem.domain.box() != nullptr ? "More planes or a Stretch" :
                                                    "A mesh that is graded"));
  }

  void Cascade::fall_short(const std::string &text)
  {
    results.converged = false;
    warn(text);
  }

  void Cascade::warn(const std::string &text)
  {
    results.warnings.push_back(text);
    observer.warned(text);
  }
} // namespace excmg
