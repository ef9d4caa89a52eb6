#include <excmg/base/interrupt.h>
#include <excmg/method/linear/algebraic_error.h>
#include <excmg/method/evolution.h>
#include <excmg/output/output_fields.h>
#include <excmg/method/time/range_watch.h>
#include <excmg/method/time/step_plan.h>

#include <algorithm>

namespace excmg
{
  Evolution::Evolution(const Problem &problem,
                       Hierarchy     &hierarchy,
                       Observer      &observer)
    : hierarchy(hierarchy)
    , shared(problem, observer)
  {
  }

  Results Evolution::run(const unsigned int finest)
  {
    const bool has_target = shared.problem.solver.has_target();
    for (unsigned int last = has_target ? std::min(finest, 2U) : finest;;
         ++last)
      {
        stepper.reset();
        shared.refine_to(last, hierarchy);
        Assessment assessment(now(), shared.observer);
        run_once(assessment);
        if (last < finest && assessment.results.converged &&
            !assessment.meets_targets() && !assessment.steps_miss_targets())
          continue;

        for (const LevelResult &level : assessment.results.levels)
          shared.observer.level_solved(level);
        assessment.finish(stepper->stages);
        return assessment.results;
      }
  }

  void Evolution::run_once(Assessment &assessment)
  {
    std::vector<double>     times    = choose_steps(assessment);
    const std::vector<bool> is_frame = frames(times);
    const Stages           &stages   = stepper.emplace(shared).stages;
    RangeWatch              watch(shared, stages.back());

    shared.observer.steps_started(times.size());
    if (is_frame[0])
      {
        shared.instant.move_to(0);
        shared.observer.frame_reached(0, OutputFields(stages, now()));
      }

    std::size_t n = 0;
    for (bool stopped = false; n < times.size() && !stopped;)
      {
        const double before = stepper->time();
        stepper->advance_to(times[n++]);
        const Stage &stage = stages.back();
        if (stepper->has_failed())
          break;

        watch.update(stage, stepper->time());
        shared.observer.stepped({n, stepper->time(), stepper->time() - before,
                                 probe_values(stage, now()),
                                 inflow_values(stage, now())});
        stopped = n < times.size() && shared.observer.is_stopped();
        if (stopped)
          assessment.fall_short(
            fmt::format("The run was stopped at t = {:g}.", stepper->time()));
        if (is_frame[n] || stopped)
          shared.observer.frame_reached(stepper->time(),
                                        OutputFields(stages, now()));
      }
    if (!stepper->shortfall.empty())
      assessment.fall_short(stepper->shortfall);
    if (const auto warning = watch.warning())
      assessment.warn(*warning);

    times.resize(n);
    const double                   time_of_data = shared.instant.time();
    const std::optional<TimeError> time_error =
      stepper->has_failed() || shared.observer.is_stopped() ?
        std::nullopt :
        measure_time_error(
          shared, times,
          stepper->tracks[std::max<std::size_t>(stages.size(), 2) - 2].move);
    shared.instant.move_to(time_of_data);
    assess_levels(time_error, assessment);

    Results &results   = assessment.results;
    results.minimum    = watch.range[0];
    results.maximum    = watch.range[1];
    results.time       = stepper->time();
    results.time_steps = n;
  }

  std::vector<double> Evolution::choose_steps(Assessment &assessment)
  {
    if (!shared.settings.step)
      {
        const StepPlan plan = plan_steps(shared);
        if (!plan.shortfall.empty())
          assessment.fall_short(plan.shortfall);
        // Without any step, the run itself shows what stands in the way.
        return plan.times.empty() ? std::vector{1e-6 * shared.settings.end} :
                                    plan.times;
      }

    std::vector<double> times = shared.settings.fixed_steps();
    shared.data.check(times);
    for (std::size_t n = 0; n < times.size(); ++n)
      if (const DataHistory::Bend bend =
            shared.data.bend(n > 0 ? times[n - 1] : 0, times[n]);
          bend.share > 0.7)
        {
          assessment.warn(
            fmt::format("{} has a pulse or a swing inside the step that ends "
                        "at t = {:g}. The run and its error bars may miss it. "
                        "Shorten Time/Step, or make it automatic.",
                        bend.origin, times[n]));
          break;
        }
    return times;
  }

  /// Entry n tells whether the fields are written after n steps.
  std::vector<bool> Evolution::frames(const std::vector<double> &times) const
  {
    std::vector<double> wanted = shared.settings.output_times;
    for (int tenth = 0; tenth < 10 && shared.settings.output_times.empty();
         ++tenth)
      wanted.push_back(shared.settings.end * tenth / 10);

    std::vector<bool> is_frame(times.size() + 1);
    for (const double t : wanted)
      if (const std::size_t n =
            std::lower_bound(times.begin(), times.end(), t) - times.begin();
          n < times.size())
        is_frame[t - (n > 0 ? times[n - 1] : 0) < times[n] - t ? n : n + 1] =
          true;
    is_frame.back() = true;
    return is_frame;
  }

  // The residuals of all steps act like a source. One long step of backward
  // Euler tells what their mean has added up to.
  Vector Evolution::iteration_error() const
  {
    const Stages             &stages = stepper->stages;
    const TimeStepper::Track &track  = stepper->tracks[stages.back().number];
    Vector                    error =
      algebraic_error(stages, shared.problem.solver, track.outcome.residual);
    try
      {
        Storage long_step;
        long_step.weight = 1 / stepper->time();
        error.add(long_step.weight,
                  algebraic_error(stages, shared.problem.solver, track.drift,
                                  [&](const Stage &stage) {
                                    return std::make_unique<System>(
                                      stage.level, stage.number, now(),
                                      &stage.u, &long_step);
                                  }));
      }
    catch (const NotPositiveDefinite &)
      {
        // u grows, so no step can be that long, and nothing damps the errors.
        error.add(track.storage.weight,
                  algebraic_error(stages, shared.problem.solver, track.drift));
      }
    return error;
  }

  void Evolution::assess_levels(const std::optional<TimeError> &time_error,
                                Assessment                     &assessment)
  {
    Stages &stages = stepper->stages;
    assessment.look_for_jumps(stages.back().number);
    for (Stage &solved : std::exchange(stages, Stages()))
      {
        stages.push_back(std::move(solved));
        const Stage        &stage = stages.back();
        TimeStepper::Track &track = stepper->tracks[stage.number];
        stepper->measure_residual();
        track.predictor = Predictor();
        assessment
          .add_level(
            stages, track.outcome, track.guess_distance, iteration_error(),
            time_error ? time_error->on_level(shared, stage.number) : Vector())
          .seconds = track.seconds;
      }
    assessment.add_time_error(time_error);
  }

  void Evolution::check(const unsigned int finest)
  {
    for (const std::string &text : shared.problem.warnings)
      shared.observer.warned(text);
    shared.refine_to(finest, hierarchy);
    const TimeSettings       &settings = shared.settings;
    const std::vector<double> times =
      settings.step ? settings.fixed_steps() : settings.stops();
    shared.data.check(times);

    shared.instant.move_to(times.front() - shared.data.slack);
    for (Semidiscretization &level : shared.levels)
      {
        level.fixed_values();
        whole_load(level.level, level.number, now().domain, now().equation,
                   &level.initial_value());
        level.rates();
      }
    shared.instant.move_to(settings.end);
    if (now().exact_solution)
      shared.levels.back().level.sample(*now().exact_solution);
  }
} // namespace excmg
