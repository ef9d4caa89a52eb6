#include <excmg/base/messages.h>
#include <excmg/method/assessment/assessment.h>
#include <excmg/method/assessment/exact_errors.h>

namespace excmg
{
  namespace
  {
    /// Below this order, a graded mesh gains enough to be worth a warning.
    constexpr double low_order = 1.6;

    /// A smaller imbalance of the sources changes no digit that users read.
    constexpr double noticeable_imbalance = 1e-6;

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

  Assessment::Assessment(const Problem &problem, Observer &observer)
    : problem(problem)
    , observer(observer)
    , quantities(problem)
  {
    for (const std::string &text : problem.warnings)
      warn(text);
  }

  void Assessment::look_for_jumps(const unsigned int finest)
  {
    if (const std::optional<Jump> &jump = budget.emplace(problem, finest).jump)
      warn(fmt::format(
        "{} switches inside a cell near {}. If it jumps there, the order is "
        "only 1, so error bars are wide. Let the coarse mesh follow the jump.",
        jump->origin, to_string(jump->position, problem.domain.dim())));
  }

  LevelResult &Assessment::add_level(const Stage   &stage,
                                     const Outcome &outcome,
                                     Vector         algebraic,
                                     const Vector  &from_steps)
  {
    EXCMG_ASSERT(budget && stage.number == results.levels.size(),
                 "Levels come in turn, after look_for_jumps().");
    LevelResult &result      = results.levels.emplace_back();
    result.number            = stage.number;
    result.unknowns          = stage.level.space()->n_nodes;
    result.iterations        = outcome.iterations;
    result.relative_residual = outcome.relative_residual;
    result.guess_distance    = outcome.guess_distance;
    balances.push_back(stage.load->sources().floating);

    const double algebraic_rms = algebraic.empty() ? 0 : norms(algebraic).rms;
    read_quantities({stage, problem.equation, std::move(algebraic)});

    Vector correction =
      stage.number > 0 ? fourth_order_correction(stage) : Vector();
    field_error.add_level(stage, correction, algebraic_rms, from_steps, result);
    if (problem.exact_solution)
      measure_errors(stage, *problem.exact_solution, std::move(correction),
                     result);
    return result;
  }

  void Assessment::read_quantities(SolvedLevel level)
  {
    std::tie(results.minimum, results.maximum) = level.range();
    largest_flow                               = level.balance().largest;
    results.imbalance =
      largest_flow > 0 ? std::abs(level.balance().total) / largest_flow : 0;

    quantities.read(level);
    quantities.extrapolate(*budget, scales(), step_errors);
    quantities.store_in(results);
  }

  void Assessment::finish(const Stage &finest)
  {
    if (results.converged || !problem.equation.is_nonlinear())
      check_sources(balances);
    if (problem.solver.has_target() && results.converged && !meets_targets())
      report_missed_target(finest.number);
    report_low_order(finest);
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
            quantities.meet(*settings.target_relative_error, scales(), bar_of));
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

  void Assessment::report_low_order(const Stage &finest)
  {
    const double order = std::min(
      quantities.lowest_steady_order(),
      field_error.observed_order(std::max(-results.minimum, results.maximum))
        .value_or(2));
    if (order >= low_order || !results.converged || budget->jump)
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
