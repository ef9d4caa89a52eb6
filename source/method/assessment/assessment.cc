#include <excmg/base/messages.h>
#include <excmg/method/assessment/assessment.h>
#include <excmg/method/assessment/exact_errors.h>
#include <excmg/method/level/extrapolation.h>
#include <excmg/problem/analysis/jumps.h>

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

  Assessment::Assessment(const Problem &problem, Observer &observer)
    : problem(problem)
    , observer(observer)
  {
    for (const std::string &text : problem.warnings)
      warn(text);
  }

  LevelResult &Assessment::add_level(const Stages  &stages,
                                     const Outcome &outcome,
                                     const Norms   &guess_distance,
                                     Vector         algebraic,
                                     const Vector  &from_steps)
  {
    const Stage &stage       = stages.back();
    LevelResult &result      = results.levels.emplace_back();
    result.number            = stage.number;
    result.unknowns          = stage.level.space()->n_nodes;
    result.iterations        = outcome.steps;
    result.relative_residual = outcome.relative_residual;
    result.guess_distance    = guess_distance;
    balances.push_back(stage.system->sources().floating);

    const double algebraic_rms = algebraic.empty() ? 0 : norms(algebraic).rms;
    std::tie(results.minimum, results.maximum) =
      value_range(stage.level, stage.u);
    readings.push_back(
      take_readings(stage, problem, std::move(algebraic),
                    std::max(-results.minimum, results.maximum)));
    update_quantities(stage.number);

    step_error        = from_steps.empty() ? 0 : norms(from_steps).rms;
    Vector correction = stage.number > 0 ?
                          fourth_order_correction(stages, stage.number) :
                          Vector();
    if (stage.number > 0)
      estimate_errors(stages, correction, algebraic_rms, from_steps, result);
    if (problem.exact_solution)
      measure_errors(stages, *problem.exact_solution, std::move(correction),
                     result);
    return result;
  }

  void Assessment::add_time_error(const std::optional<TimeError> &error)
  {
    for (const auto &[kin, bars] :
         {std::pair{&results.probes, &TimeError::probes},
          {&results.inflows, &TimeError::inflows}})
      for (std::size_t i = 0; i < kin->size(); ++i)
        {
          Quantity &quantity = (*kin)[i].quantity;
          if (!error)
            {
              quantity.best        = quantity.value;
              quantity.uncertainty = quantity.order = std::nullopt;
              quantity.no_basis =
                "the error of the time steps was not measured";
            }
          else if (quantity.uncertainty)
            {
              const auto [shift, width] = ((*error).*bars)[i];
              quantity.best += shift;
              quantity.time_uncertainty = width;
              *quantity.uncertainty += width;
            }
        }
  }

  void Assessment::finish(const Stages &stages)
  {
    if (results.converged || !problem.equation.is_nonlinear())
      check_sources(balances);
    if (problem.solver.has_target() && results.converged && !meets_targets())
      report_missed_target(stages.back().number);
    report_low_order(stages);
  }

  void Assessment::update_quantities(const unsigned int level)
  {
    const Domain &domain = problem.domain;
    const double  relative_h =
      std::pow(static_cast<double>(domain.n_live_cells()), -1. / domain.dim()) /
      std::exp2(level);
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

  void Assessment::estimate_errors(const Stages &stages,
                                   const Vector &correction,
                                   const double  algebraic,
                                   const Vector &from_steps,
                                   LevelResult  &result)
  {
    // The correction assumes that moves fall by 4. Small departures from that
    // come from the changing share of boundary nodes in an rms.
    moves.push_back(3 * norms(correction).rms);
    const double fall          = last_fall(moves, 4, 4);
    const double scale         = 3 / ((fall < 3.3 ? fall : 4) - 1);
    result.estimated_error_rms = std::hypot(
      from_steps.empty() ?
        scale * moves.back() / 3 :
        norms_over(*correction.space(),
                   [scale, c = correction.data(), s = from_steps.data()](
                     const long i) { return scale * c[i] + s[i]; })
          .rms,
      algebraic);
    if (result.number < 2)
      return;
    constexpr double safety = 1.5;
    fourth_order_moves.push_back(fourth_order_move(stages, result.number));
    result.estimated_extrapolated_error_rms =
      safety * (fourth_order_moves.back() /
                  (last_fall(fourth_order_moves, fall, 16) - 1) +
                algebraic + step_error);
  }

  void Assessment::look_for_jumps(const unsigned int finest)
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

  void
  Assessment::check_sources(const std::vector<FloatingParts::Balance> &levels)
  {
    if (const double removed = check_balance(levels, problem); removed > 1e-6)
      warn(fmt::format(
        "Nothing holds the solution, and on this mesh the sources balance only "
        "to {:.1e} of their size. The rest was taken out as a uniform source.",
        removed));
  }

  bool Assessment::meets_targets() const
  {
    return problem.solver.has_target() &&
           meets_targets(
             results.levels.back().estimated_extrapolated_error_rms.value_or(
               INFINITY),
             [](const Quantity &quantity) {
               return quantity.uncertainty.value_or(INFINITY);
             });
  }

  bool Assessment::steps_miss_targets() const
  {
    return !meets_targets(step_error, [](const Quantity &quantity) {
      return quantity.time_uncertainty.value_or(0);
    });
  }

  bool Assessment::meets_targets(
    const double                                   field_error,
    const std::function<double(const Quantity &)> &bar_of) const
  {
    const SolverSettings &settings = problem.solver;
    if (settings.target_error && !(field_error <= *settings.target_error))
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
          const double bar  = bar_of(named.quantity);
          return bar <= target * size || (size <= bar && bar <= target * scale);
        });
    };
    return meet(results.probes, std::max(-results.minimum, results.maximum)) &&
           meet(results.inflows, readings.back().largest_flow);
  }

  void Assessment::report_missed_target(const unsigned int finest)
  {
    if (steps_miss_targets())
      return fall_short("The time steps alone err by more than the target. "
                        "Shorten Time/Step, or lower Time/Tolerance.");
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

  void Assessment::report_low_order(const Stages &stages)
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
