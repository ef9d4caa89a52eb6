#include <excmg/method/evolution.h>
#include <excmg/method/time/range_watch.h>
#include <excmg/method/time/step_plan.h>

#include <algorithm>

namespace excmg
{
  namespace
  {
    /// Data that leaves a straight line by this share of its range inside one
    /// step has a pulse or a swing there, and not just a bend.
    constexpr double pulse = 0.7;

    /// Without output times, the fields are written at so many even intervals.
    constexpr int n_default_frames = 10;

    /// Entry n tells whether the fields are written after n steps.
    std::vector<bool> frames_among(const std::vector<double> &times,
                                   const TimeSettings        &settings)
    {
      std::vector<double> wanted = settings.output_times;
      for (int n = 0; n < n_default_frames && settings.output_times.empty();
           ++n)
        wanted.push_back(settings.end * n / n_default_frames);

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

    void warn_of_missed_pulse(const std::vector<double> &times,
                              DataHistory               &data,
                              Assessment                &assessment)
    {
      for (std::size_t n = 0; n < times.size(); ++n)
        if (const DataHistory::Bend bend =
              data.bend(n > 0 ? times[n - 1] : 0, times[n]);
            bend.share > pulse)
          return assessment.warn(
            fmt::format("{} has a pulse or a swing inside the step that ends "
                        "at t = {:g}. The run and its error bars may miss it. "
                        "Shorten Time/Step, or make it automatic.",
                        bend.origin, times[n]));
    }
  } // namespace

  Evolution::Evolution(const Problem &problem,
                       Hierarchy     &hierarchy,
                       Observer      &observer)
    : hierarchy(hierarchy)
    , shared(problem, observer)
  {
  }

  Results Evolution::run(const unsigned int finest)
  {
    // A target takes three levels to be judged.
    const bool has_target = shared.problem.solver.has_target();
    for (unsigned int last = has_target ? std::min(finest, 2U) : finest;;
         ++last)
      {
        stepper.reset();
        shared.refine_to(last, hierarchy);
        Assessment assessment(now(), shared.observer);

        std::vector<double> times  = choose_steps(assessment);
        const Course        course = take_steps(std::move(times), assessment);
        const std::optional<TimeError> time_error = check_steps(course);
        assess_levels(course, time_error, assessment);

        if (last < finest && assessment.results.converged &&
            !assessment.meets_targets() && !assessment.steps_miss_targets())
          continue;
        for (const LevelResult &level : assessment.results.levels)
          shared.observer.level_solved(level);
        assessment.finish(stepper->stages.back());
        return assessment.results;
      }
  }

  std::vector<double> Evolution::choose_steps(Assessment &assessment)
  {
    if (shared.settings.step)
      {
        std::vector<double> times = shared.settings.fixed_steps();
        shared.data.check(times);
        warn_of_missed_pulse(times, shared.data, assessment);
        return times;
      }

    const StepPlan plan = plan_steps(shared);
    if (!plan.shortfall.empty())
      assessment.fall_short(plan.shortfall);

    // If no step could be planned, a tiny one shows what stands in the way.
    constexpr double tiny_share = 1e-6;
    return plan.times.empty() ? std::vector{tiny_share * shared.settings.end} :
                                plan.times;
  }

  Evolution::Course Evolution::take_steps(std::vector<double> times,
                                          Assessment         &assessment)
  {
    EXCMG_ASSERT(!times.empty() && times.front() > 0 &&
                   std::is_sorted(times.begin(), times.end()),
                 "Steps go forward from t = 0.");
    const std::vector<bool> is_frame = frames_among(times, shared.settings);
    const Stages           &stages   = stepper.emplace(shared).stages;
    RangeWatch              watch(shared, stages.back());
    shared.observer.steps_started(times.size());
    if (is_frame[0])
      {
        shared.instant.move_to(0);
        shared.observer.frame_reached(0, stages, now());
      }

    std::size_t n = 0;
    for (bool stopped = false; n < times.size() && !stopped;)
      {
        const double before = stepper->time();
        stepper->advance_to(times[n++]);
        if (stepper->has_failed())
          break;
        watch.update(stages.back(), stepper->time());
        report_step(n, stepper->time() - before);

        stopped = n < times.size() && shared.observer.is_stopped();
        if (stopped)
          assessment.fall_short(
            fmt::format("The run was stopped at t = {:g}.", stepper->time()));
        if (is_frame[n] || stopped)
          shared.observer.frame_reached(stepper->time(), stages, now());
      }

    if (!stepper->shortfall.empty())
      assessment.fall_short(stepper->shortfall);
    if (const auto warning = watch.warning())
      assessment.warn(*warning);
    times.resize(n);
    return {std::move(times), watch.range};
  }

  void Evolution::report_step(const std::size_t number, const double length)
  {
    StepResult step{};
    step.number = number;
    step.time   = stepper->time();
    step.length = length;
    const std::vector<double> values =
      values_of(shared.functionals, stepper->stages.back(), now().equation);
    for (std::size_t f = 0; f < values.size(); ++f)
      (step.*shared.functionals[f]->kind.in_step).push_back(values[f]);
    shared.observer.stepped(step);
  }

  std::optional<TimeError> Evolution::check_steps(const Course &course)
  {
    if (stepper->has_failed() || shared.observer.is_stopped())
      return std::nullopt;
    const double             time_of_data = shared.instant.time();
    std::optional<TimeError> error =
      measure_time_error(shared, *stepper, course.times);
    shared.instant.move_to(time_of_data);
    return error;
  }

  void Evolution::assess_levels(const Course                   &course,
                                const std::optional<TimeError> &time_error,
                                Assessment                     &assessment)
  {
    assessment.look_for_jumps(stepper->stages.back().number);
    if (time_error)
      assessment.set_step_errors(time_error->of_quantities);

    IterationError iteration_error(*stepper, now());
    for (const Stage &stage : stepper->stages)
      {
        stepper->conclude(stage.number);
        const TimeStepper::History &history = stepper->histories[stage.number];
        LevelResult                &result  = assessment.add_level(
                          stage, history.outcome, iteration_error.on_level(stage.number),
          time_error ? time_error->on_level(shared, stage.number) : Vector());
        result.seconds = history.seconds;
      }

    Results &results   = assessment.results;
    results.minimum    = course.range[0];
    results.maximum    = course.range[1];
    results.time       = stepper->time();
    results.time_steps = course.times.size();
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
        integrate_sources(level.level, now().equation, &level.initial_value());
        level.rates();
      }
    shared.instant.move_to(settings.end);
    if (now().exact_solution)
      shared.levels.back().level.sample(*now().exact_solution);
  }
} // namespace excmg
