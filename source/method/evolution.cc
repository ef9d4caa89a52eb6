#include <excmg/method/evolution.h>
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

    /// The steps that a run has taken, and then those of another plan. An
    /// earlier end stays the end of a step.
    std::vector<double> continued(const RunState            &saved,
                                  const std::vector<double> &planned,
                                  const TimeLevels          &shared)
    {
      const double sliver =
        TimeSettings::fewest_distinct_times * shared.data.slack;
      std::vector<double> times = saved.times;
      if (times.size() > saved.n_taken + 1 ||
          times.back() > shared.settings.end - sliver)
        times.resize(saved.n_taken);
      times.insert(
        times.end(),
        std::upper_bound(planned.begin(), planned.end(),
                         (times.empty() ? 0 : times.back()) + sliver),
        planned.end());
      return times;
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

  Evolution::Record::Record(TimeLevels                &shared,
                            const TimeStepper         &stepper,
                            const std::vector<double> &times)
    : snapshots(shared, times)
    , iteration_error(stepper, shared)
    , watch(shared, stepper.stages.back())
    , reach(watch.range)
    , tables(shared.problem)
  {
  }

  void Evolution::Record::exchange(Archive &archive)
  {
    archive(course.times, course.readings, course.increment_change, snapshots,
            watch, reach, tables, history);
  }

  Results Evolution::run(const unsigned int finest)
  {
    const Checkpoints      *checkpoints = shared.observer.checkpoints();
    std::optional<RunState> saved =
      checkpoints != nullptr ? checkpoints->saved : std::nullopt;
    if (saved && saved->finest > finest)
      refuse("--resume",
             "the run was on level {}, which does not fit in memory now. Give "
             "it more.",
             saved->finest);

    // A target takes three levels to be judged.
    const bool has_target = shared.problem.solver.has_target();
    for (unsigned int last = saved      ? saved->finest :
                             has_target ? std::min(finest, 2U) :
                                          finest;
         ; ++last, saved.reset())
      {
        stepper.reset();
        shared.observer.stepped_on_trial("setting up", 0);
        shared.refine_to(last, hierarchy);
        Assessment assessment(shared.problem, now(), shared.observer);

        const RunState plan = choose_steps(assessment, saved);
        Record         record(shared, stepper.emplace(shared), plan.times);
        warn_of_start_at_melting_point(shared, assessment);
        shared.observer.steps_started(plan.times.size());
        saved ? resume(*saved, record) : start(record);
        take_steps(plan, record, assessment);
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
        compare_with_observed(shared.problem, record.history,
                              assessment.results);
        return assessment.results;
      }
  }

  RunState Evolution::choose_steps(Assessment                    &assessment,
                                   const std::optional<RunState> &saved)
  {
    RunState plan;
    plan.finest = shared.levels.back().level.number;
    if (shared.settings.step)
      {
        plan.times = shared.settings.fixed_steps();
        shared.data.check(plan.times);
        warn_of_missed_pulse(plan.times, shared.data, assessment);
      }
    if (saved && shared.observer.checkpoints()->keeps_plan)
      std::tie(plan.times, plan.shortfall) =
        std::tie(saved->times, saved->shortfall);
    else
      {
        if (!shared.settings.step)
          {
            const StepPlan planned = plan_steps(shared);
            std::tie(plan.times, plan.shortfall) =
              std::tie(planned.times, planned.shortfall);
          }

        // If no step could be planned, a tiny one shows what stands in the way.
        constexpr double tiny_share = 1e-6;
        if (saved)
          plan.times = continued(*saved, plan.times, shared);
        if (plan.times.size() == (saved ? saved->n_taken : 0))
          plan.times.push_back(std::min((saved ? saved->time() : 0) +
                                          tiny_share * shared.settings.end,
                                        shared.settings.end));
      }
    if (!plan.shortfall.empty())
      assessment.fall_short(plan.shortfall);
    return plan;
  }

  void Evolution::start(Record &record)
  {
    const Stages &stages = stepper->stages;
    record.tables.update(stages.back());
    shared.instant.move_to(0);
    if (record.snapshots.is_frame(0))
      shared.observer.frame_reached(0, stages, now());
    if (record.snapshots.is_due(0))
      record.snapshots.take(*stepper, record.iteration_error,
                            record.watch.range);

    const auto           first = shared.functionals.begin();
    std::vector<double> &row   = record.history.emplace_back(values_of(
        {first, first + static_cast<long>(shared.problem.probes.size())},
        stages.back(), now()));
    row.insert(row.begin(), 0);
  }

  std::vector<LevelVectors> Evolution::all_vectors()
  {
    std::vector<LevelVectors> levels;
    for (const Stage &stage : stepper->stages)
      levels.push_back({stage.level, stepper->vectors(stage.number)});
    return levels;
  }

  void Evolution::resume(const RunState &saved, Record &record)
  {
    Archive(saved.notes)(*stepper, record);
    shared.observer.checkpoints()->restore(all_vectors());
    shared.observer.resumed(saved.n_taken, saved.time());
    for (std::size_t n = 1; n <= saved.n_taken; ++n)
      report_step(n, record.history);
  }

  void Evolution::save(RunState state, Record &record)
  {
    Archive archive;
    archive(*stepper, record);
    state.n_taken = record.course.times.size();
    state.notes   = std::move(archive.bytes);
    shared.observer.checkpoints()->save(std::move(state), all_vectors());
  }

  void Evolution::take_steps(const RunState &plan,
                             Record         &record,
                             Assessment     &assessment)
  {
    const std::vector<double> &times = plan.times;
    EXCMG_ASSERT(times.size() > record.course.times.size() &&
                   times.front() > 0 &&
                   std::is_sorted(times.begin(), times.end()),
                 "Steps go forward from t = 0, and one is still to come.");
    Checkpoints *checkpoints = shared.observer.checkpoints();
    const auto   save_if_due = [&](const bool is_ending) {
      if (checkpoints != nullptr && checkpoints->is_due(is_ending))
        save(plan, record);
    };

    std::optional<std::string> stop;
    for (std::size_t n = record.course.times.size() + 1;
         n <= times.size() && !stop; ++n)
      {
        const bool is_last = n == times.size();
        save_if_due(is_last);
        stepper->advance_to(record.course.times.emplace_back(times[n - 1]));
        if (stepper->has_failed())
          break;

        const double t = stepper->time();
        if (const std::optional<std::string> fault = note_step(record))
          stop = fmt::format("At t = {:g}, {}.", t, *fault);
        else if (record.snapshots.is_due(n) && !is_last)
          {
            record.snapshots.take(*stepper, record.iteration_error,
                                  record.watch.range);
            note_reading(record.course);
          }
        if (record.snapshots.is_frame(n))
          shared.observer.frame_reached(t, stepper->stages, now());
        if (!stop && !is_last && shared.observer.is_stopped())
          {
            stop = fmt::format("The run was stopped at t = {:g}.", t);
            save_if_due(true);
          }
        if (stop && !record.snapshots.is_frame(n))
          shared.observer.frame_reached(t, stepper->stages, now());
      }

    // A plan that ends early has said why.
    if (stop &&
        (assessment.results.converged || stepper->time() < times.back()))
      assessment.fall_short(*stop);
    if (!stepper->shortfall.empty())
      assessment.fall_short(stepper->shortfall);
    if (const auto warning = record.watch.warning())
      assessment.warn(*warning);
    for (const std::string &warning : record.tables.warnings)
      assessment.warn(warning);
    note_reading(record.course);
    record.is_whole = !stop && !stepper->has_failed();
  }

  std::optional<std::string> Evolution::note_step(Record &record)
  {
    const Stage &finest = stepper->stages.back();
    record.watch.update(finest, stepper->time());
    record.tables.update(finest, stepper->time());
    std::vector<double> &row =
      record.history.emplace_back(values_of(shared.functionals, finest, now()));
    row.insert(row.begin(), stepper->time());
    report_step(record.history.size() - 1, record.history);

    if (std::max(-record.watch.range[0], record.watch.range[1]) >
        TimeSettings::largest_u)
      return overflow_shortfall();
    return now().equation.is_nonlinear() ?
             record.reach.fault(finest, now().equation) :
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

  void Evolution::report_step(const std::size_t number,
                              const StepValues &history)
  {
    const std::vector<double> &row = history.at(number);
    StepResult                 step{};
    step.number = number;
    step.time   = row[0];
    step.length = row[0] - history[number - 1][0];
    for (std::size_t f = 0; f < shared.functionals.size(); ++f)
      (step.*shared.functionals[f]->kind.in_step).push_back(row.at(1 + f));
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
    assessment.set_course(record.watch.range,
                          time_error ? time_error->of_quantities.back() :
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
