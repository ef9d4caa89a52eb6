#include <excmg/method/evolution.h>
#include <excmg/method/nonlinear/reach.h>
#include <excmg/method/table_watch.h>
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

    /// u alone does not tell how much has melted at a sharp front.
    void warn_of_start_at_melting_point(const TimeLevels &shared,
                                        Assessment       &assessment)
    {
      const std::optional<Melting> &melting = shared.problem.equation.melting;
      if (!melting || shared.settings.starts_steady)
        return;
      const Formula &initial = shared.settings.initial_value.formula;
      const Formula  is_at_it(Operation::both,
                              {{Operation::equal, {initial, melting->start}},
                               {Operation::equal, {initial, melting->end}}});
      if (sum_of(shared.levels.front().level.integrate(
            select(is_at_it, melting->latent_heat.formula, 0), nullptr)) > 0)
        assessment.warn(
          fmt::format("{} is the melting point, and counts as solid. For a "
                      "melt, make it a little higher.",
                      shared.settings.initial_value.origin()));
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
        shared.observer.stepped_on_trial("setting up", 0);
        shared.refine_to(last, hierarchy);
        Assessment assessment(shared.problem, now(), shared.observer);

        const std::vector<double>      times  = choose_steps(assessment);
        Record                         record = take_steps(times, assessment);
        const std::optional<TimeError> time_error = check_steps(record);
        assess_levels(record, time_error, assessment);

        const bool may_be_too_coarse =
          stepper->has_failed() &&
          shared.problem.domain.n_nodes(last) <= most_nodes_passed_over;
        if (last < finest &&
            (may_be_too_coarse || (assessment.results.converged &&
                                   !assessment.is_done_with_targets() &&
                                   !assessment.steps_miss_targets())))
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

  Evolution::Record Evolution::take_steps(const std::vector<double> &times,
                                          Assessment                &assessment)
  {
    EXCMG_ASSERT(!times.empty() && times.front() > 0 &&
                   std::is_sorted(times.begin(), times.end()),
                 "Steps go forward from t = 0.");
    const Stages &stages = stepper.emplace(shared).stages;
    Record        record{{}, {shared, times}, {*stepper, shared}};
    Snapshots    &snapshots = record.snapshots;
    RangeWatch    watch(shared, stages.back());
    Reach         reach(watch.range);
    TableWatch    tables(shared.problem);
    tables.update(stages.back());
    warn_of_start_at_melting_point(shared, assessment);

    shared.observer.steps_started(times.size());
    shared.instant.move_to(0);
    if (snapshots.is_frame(0))
      shared.observer.frame_reached(0, stages, now());
    if (snapshots.is_due(0))
      snapshots.take(*stepper, record.iteration_error, watch.range);

    std::optional<std::string> stop;
    for (std::size_t n = 1; n <= times.size() && !stop; ++n)
      {
        const double before = stepper->time();

        stepper->advance_to(record.course.times.emplace_back(times[n - 1]));
        if (stepper->has_failed())
          break;
        watch.update(stages.back(), stepper->time());
        tables.update(stages.back(), stepper->time());
        report_step(n, stepper->time() - before);

        if (const std::optional<std::string> fault =
              fault_of_step(watch, reach))
          stop = fmt::format("At t = {:g}, {}.", stepper->time(), *fault);
        else if (n < times.size() && shared.observer.is_stopped())
          stop =
            fmt::format("The run was stopped at t = {:g}.", stepper->time());
        else if (snapshots.is_due(n) && n < times.size())
          {
            snapshots.take(*stepper, record.iteration_error, watch.range);
            note_reading(record.course);
          }
        if (snapshots.is_frame(n) || stop)
          shared.observer.frame_reached(stepper->time(), stages, now());
      }

    // A plan that ends early has said why.
    if (stop &&
        (assessment.results.converged || stepper->time() < times.back()))
      assessment.fall_short(*stop);
    if (!stepper->shortfall.empty())
      assessment.fall_short(stepper->shortfall);
    if (const auto warning = watch.warning())
      assessment.warn(*warning);
    for (const std::string &warning : tables.warnings)
      assessment.warn(warning);
    note_reading(record.course);
    record.range    = watch.range;
    record.is_whole = !stop && !stepper->has_failed();
    return record;
  }

  /// Why the run cannot go on from the last step, if it cannot.
  std::optional<std::string> Evolution::fault_of_step(const RangeWatch &watch,
                                                      Reach &reach) const
  {
    if (std::max(-watch.range[0], watch.range[1]) > TimeSettings::largest_u)
      return overflow_shortfall();
    return now().equation.is_nonlinear() ?
             reach.fault(stepper->stages.back(), now().equation) :
             std::nullopt;
  }

  void Evolution::note_reading(Course &course) const
  {
    course.readings.push_back(course.times.size());
    if (const Stage &finest = stepper->stages.back();
        finest.n_levels_below() >= 2)
      course.increment_change = std::max(
        course.increment_change, stepper->increment_change(finest.number - 1));
  }

  void Evolution::report_step(const std::size_t number, const double length)
  {
    StepResult step{};
    step.number = number;
    step.time   = stepper->time();
    step.length = length;
    const std::vector<double> values =
      values_of(shared.functionals, stepper->stages.back(), now());
    for (std::size_t f = 0; f < values.size(); ++f)
      (step.*shared.functionals[f]->kind.in_step).push_back(values[f]);
    shared.observer.stepped(step);
  }

  std::optional<TimeError> Evolution::check_steps(const Record &record)
  {
    if (!record.is_whole || shared.observer.is_stopped())
      return std::nullopt;
    const double             time_of_data = shared.instant.time();
    std::optional<TimeError> error =
      measure_time_error(shared, *stepper, record.course);
    shared.instant.move_to(time_of_data);
    return error;
  }

  void Evolution::assess_levels(Record                         &record,
                                const std::optional<TimeError> &time_error,
                                Assessment                     &assessment)
  {
    assessment.set_course(record.range, time_error ?
                                          time_error->of_quantities.back() :
                                          std::vector<StepError>());
    for (const Stage &stage : stepper->stages)
      {
        const TimeStepper::History &history = stepper->histories[stage.number];
        if (stage.number < stepper->stages.back().first_level())
          {
            assessment.pass_over(stage, history.outcome);
            continue;
          }
        Vector residual = stepper->conclude(stage.number);
        assessment
          .add_level(
            stage, history.outcome,
            history.outcome.has_failed ? AlgebraicError() :
                                         record.iteration_error.on_level(
                                           stage.number, std::move(residual)),
            time_error ? time_error->on_level(shared, stage.number) : Vector())
          .seconds = history.seconds;
      }

    Results &results   = assessment.results;
    results.time       = stepper->time();
    results.time_steps = record.course.times.size();
    record.snapshots.store_in(results, record.is_whole, assessment.budget,
                              time_error);
  }

  void Evolution::check(const unsigned int finest)
  {
    Assessment(shared.problem, now(), shared.observer)
      .warn_of_jumps(shared.problem.refinements);
    shared.refine_to(finest, hierarchy);

    const TimeSettings       &settings = shared.settings;
    const std::vector<double> times =
      settings.step ? settings.fixed_steps() : settings.stops();
    shared.data.check(times);
    shared.instant.move_to(times.front() - shared.data.slack);
    for (Semidiscretization &level : shared.levels)
      {
        level.fixed_values();
        integrate_sources(level.level, now().equation.tolerant(),
                          &level.initial_value());
        level.rates();
      }
    shared.instant.move_to(settings.end);
    if (now().exact_solution)
      shared.levels.back().level.sample(*now().exact_solution);
  }
} // namespace excmg
