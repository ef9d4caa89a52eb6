#include <excmg/base/archive.h>
#include <excmg/base/machine/resources.h>
#include <excmg/method/time/stepping/time_stepper.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// A Crank-Nicolson step that is over three times the time since a switch
    /// would ring.
    constexpr double settling_share = 0.3;

    /// Such a step is taken as so many start-up steps of backward Euler. They
    /// damp like Rannacher's four half steps, with a quarter of the error.
    constexpr unsigned int n_start_up_steps = 4;

    /// Steps whose lengths differ by no more than this share count as equal, so
    /// that round-off costs no new matrix.
    constexpr double same_length = 1e-9;

    /// A front that melts its way from node to node would make Crank-Nicolson
    /// ring for good. So it takes only this share of such a step, and the
    /// second backward difference damps in the rest (TR-BDF2). At this share
    /// both parts have the same matrix.
    constexpr double opening_share = 2 - M_SQRT2;

    /// The second part goes on from this multiple of the first one's change.
    constexpr double carried_over = 1 / (opening_share * (2 - opening_share));
  } // namespace

  TimeStepper::TimeStepper(TimeLevels &shared)
    : TimeStepper(shared, StepPolicy(shared))
  {
  }

  TimeStepper::TimeStepper(TimeLevels &shared, const unsigned int level)
    : TimeStepper(shared, StepPolicy(shared, level))
  {
  }

  TimeStepper::TimeStepper(TimeLevels &shared, const StepPolicy &given_policy)
    : shared(shared)
    , policy(given_policy)
    , increment_changes(policy.last + 1)
  {
    for (unsigned int l = policy.first; l <= policy.last; ++l)
      {
        Semidiscretization &level   = shared.levels[l];
        History            &history = histories.emplace_back();
        history.solver              = make_step_solver(shared, policy, l);
        if (!policy.is_trial)
          history.residual_integral = Vector::zeros(level.level.space());

        Stage &stage  = add_stage(stages, level.level, shared.problem.equation);
        stage.u       = level.initial_value().copy();
        stage.storage = &history.storage;
        if (shared.problem.equation.heat)
          history.storage.heat = level.initial_heat();
      }
  }

  void TimeStepper::copy_from(const TimeStepper &other)
  {
    EXCMG_ASSERT(policy.is_trial && other.policy.is_trial &&
                   policy.last == other.policy.last,
                 "Both are trials on one level.");
    if (policy.first != other.policy.first)
      start_on(other.policy.first);
    now         = other.now;
    last_switch = other.last_switch;
    shortfall   = other.shortfall;
    failed      = other.failed;
    for (std::size_t s = 0; s < stages.size(); ++s)
      {
        const History &from         = other.histories[s];
        stages[s].u                 = other.stages[s].u.copy();
        histories[s].storage.weight = from.storage.weight;
        histories[s].storage.past =
          from.storage.past.empty() ? Vector() : from.storage.past.copy();
        histories[s].storage.heat =
          from.storage.heat.empty() ? Vector() : from.storage.heat.copy();
        histories[s].predictor = from.predictor.copy();
      }
  }

  void TimeStepper::exchange(Archive &archive)
  {
    unsigned int first = policy.first;
    archive(first, now, last_switch, shortfall, increment_changes);
    for (History &history : histories)
      archive(history.storage.weight);
    if (first != policy.first)
      start_on(first);
  }

  std::vector<Vector *> TimeStepper::vectors(const unsigned int level)
  {
    EXCMG_ASSERT(!policy.is_trial, "Only the run itself has all levels.");
    History &history = histories.at(level);
    Storage &storage = history.storage;
    if (storage.past.empty())
      storage.past = Vector::zeros(stages[level].u.space());
    std::vector<Vector *> all = {&stages[level].u, &storage.past,
                                 &history.residual_integral};
    if (!storage.heat.empty())
      all.push_back(&storage.heat);
    return all;
  }

  void TimeStepper::start_on(const unsigned int level)
  {
    policy.first = level;
    for (std::size_t s = 0; s < stages.size(); ++s)
      {
        stages[s].coarser = stages[s].number > level ? &stages[s - 1] : nullptr;
        if (policy.method(stages[s].number) !=
            StepPolicy::Method::restricted_cascade)
          histories[s].solver =
            make_step_solver(shared, policy, stages[s].number);
      }
  }

  void TimeStepper::advance_to(const double end, const unsigned int n_steps)
  {
    const double begin = now;
    for (unsigned int n = 1; n <= n_steps; ++n)
      advance_to(n == n_steps ? end : begin + (end - begin) * n / n_steps);
  }

  void TimeStepper::advance_to(const double end)
  {
    for (const double kink : shared.data.kinks_inside(now, end))
      advance_over_switches(kink);
    advance_over_switches(end);
  }

  void TimeStepper::advance_over_switches(const double end)
  {
    const std::vector<double> &switches = shared.data.switches();
    const double               slack    = shared.data.slack;
    auto next = std::lower_bound(switches.begin(), switches.end(), now - slack);
    for (; next != switches.end() && *next < end - slack; ++next)
      {
        if (*next > now + slack)
          take_smooth_step(*next, *next);
        last_switch = now;
        for (History &history : histories)
          history.predictor.restart();
      }

    // A step that ends on a switch has the data from before it.
    take_smooth_step(end, next != switches.end() ? std::min(*next, end) : end);
  }

  void TimeStepper::take_smooth_step(const double end,
                                     const double time_of_data)
  {
    using Formula       = TimeStep::Formula;
    const double length = end - now;
    if (shared.settings.scheme == Scheme::backward_euler)
      take_step(length, Formula::backward_euler, end, time_of_data);
    else if (now - last_switch < settling_share * length)
      {
        const double part = length / n_start_up_steps;
        for (unsigned int n = 1; n < n_start_up_steps; ++n)
          take_step(part, Formula::backward_euler, now + part, now + part);
        take_step(part, Formula::backward_euler, end, time_of_data);
      }
    else if (shared.problem.equation.heat)
      {
        const double part = opening_share * length;
        take_step(part, Formula::crank_nicolson, now + part, now + part);
        take_step(length - part, Formula::second_backward_difference, end,
                  time_of_data);
      }
    else
      take_step(length, Formula::crank_nicolson, end, time_of_data);
  }

  void TimeStepper::take_step(const double            length,
                              const TimeStep::Formula formula,
                              const double            end,
                              const double            time_of_data)
  {
    if (failed)
      return;
    now = end;
    const TimeStep step{length, formula, (now - last_switch) / length,
                        increment_changes};

    Misses misses;
    while_at(end, [&] {
      shared.instant.move_to(time_of_data);
      for (std::size_t s = policy.first - stages.front().number;
           s < stages.size() && !failed; ++s)
        try_level(stages[s], step, misses);
    });
  }

  void
  TimeStepper::try_level(Stage &stage, const TimeStep &step, Misses &misses)
  {
    const bool is_last = stage.number == policy.last;
    Outcome   &outcome = history_of(stage).outcome;
    try
      {
        solve_level(stage, step, misses);
      }
    catch (const NotPositiveDefinite &)
      {
        // Where u grows, a trial's shorter step makes the matrix definite
        // again.
        if (!policy.is_trial)
          refuse_indefinite(shared.instant.now(), stage.level, is_last);
        outcome.has_failed = true;
      }
    catch (const Overflow &)
      {
        outcome.shortfall  = overflow_shortfall();
        outcome.has_failed = true;
      }

    if (outcome.has_failed && !is_last)
      {
        outcome = Outcome();
        misses.clear();
        return start_on(stage.number + 1);
      }

    // A linear step that is solved roughly is still a step.
    failed = outcome.has_failed || (!outcome.shortfall.empty() &&
                                    shared.problem.equation.is_nonlinear());
    if (shortfall.empty() && !outcome.shortfall.empty())
      shortfall = fmt::format("On level {} at t = {:g}, {}.", stage.number, now,
                              outcome.shortfall);
    while (failed && !policy.is_trial && &stages.back() != &stage)
      stages.pop_back();
  }

  void
  TimeStepper::solve_level(Stage &stage, const TimeStep &step, Misses &misses)
  {
    const Stopwatch watch;
    History        &history = history_of(stage);

    history.outcome = Outcome();
    update_storage(stage, step);
    Vector increment = predict_increment(stage, step, misses);
    Vector correction;
    history.outcome = history.solver->solve(stage, step, increment, correction);
    stage.u.assign([u = stage.u.data(), w = increment.data(),
                    x = correction.data()](const long i) {
      w[i] += x[i];
      return u[i] + x[i];
    });
    stage.matrix->floating_parts.remove_mean(stage.u);
    if (const std::optional<Field> &heat = stage.load->equation().heat)
      stage.storage->heat = stage.level.integrate(*heat, &stage.u);

    note_outcome(stage, step, correction);
    remember_increment(stage, step, std::move(increment), misses);
    history.seconds = watch.seconds();
  }

  // past = weight u0, plus du/dt at u0 for Crank-Nicolson. The heat may stand
  // for u.
  void TimeStepper::update_storage(Stage &stage, const TimeStep &step)
  {
    Storage   &storage     = *stage.storage;
    const bool stores_heat = !storage.heat.empty();
    storage.mass = stores_heat ? nullptr : shared.levels[stage.number].mass();

    Vector &heat_before = history_of(stage).heat_before;
    if (step.formula == TimeStep::Formula::second_backward_difference)
      {
        storage.past.assign([weight = storage.weight, h0 = heat_before.data(),
                             h = storage.heat.data()](const long i) {
          return weight * (h0[i] + carried_over * (h[i] - h0[i]));
        });
        heat_before = Vector();
        return;
      }

    const double memory = step.formula == TimeStep::Formula::crank_nicolson;
    if (stores_heat && memory > 0)
      heat_before = storage.heat.copy();
    double weight = (1 + memory) / step.length;
    if (stage.matrix &&
        std::abs(stage.matrix->storage_weight - weight) < same_length * weight)
      weight = stage.matrix->storage_weight;

    if (storage.past.empty())
      storage.past = Vector::zeros(stage.u.space());
    storage.past.assign([weight, memory, before = storage.weight,
                         u    = (stores_heat ? storage.heat : stage.u).data(),
                         past = storage.past.data()](const long i) {
      return weight * u[i] + memory * (before * u[i] - past[i]);
    });
    storage.weight = weight;
  }

  Vector TimeStepper::predict_increment(const Stage    &stage,
                                        const TimeStep &step,
                                        Misses         &misses)
  {
    misses.push_back(
      {stage.level, misses.empty() ? nullptr : &misses.back(), {}});
    const History &history = history_of(stage);
    Vector         increment =
      Prediction(misses.back(), history.solver->makes_own_guess() ?
                                  InitialGuess::zero :
                                  policy.settings.initial_guess)
        .interpolated();
    history.predictor.add_prediction(step.length, 1, increment);
    return increment;
  }

  void TimeStepper::note_outcome(const Stage    &stage,
                                 const TimeStep &step,
                                 const Vector   &correction)
  {
    History &history = history_of(stage);
    Outcome &outcome = history.outcome;

    if (!policy.is_trial)
      {
        outcome.guess_distance = norms(correction);
        history.residual_integral.add(step.length, outcome.residual);
      }
    outcome.residual = Vector();
  }

  void TimeStepper::remember_increment(const Stage    &stage,
                                       const TimeStep &step,
                                       Vector          increment,
                                       Misses         &misses)
  {
    Predictor &predictor = history_of(stage).predictor;
    if (stage.number < policy.last)
      {
        misses.back().u = increment.copy();
        predictor.add_prediction(step.length, -1, misses.back().u);
        if (const Stage *below = stage.below())
          increment_changes[stage.number] =
            relative(distance(stage.level.inject(increment),
                              history_of(*below).predictor.last_increment())
                       .rms,
                     norms(increment).rms);
      }
    predictor.add(step.length, std::move(increment), policy.predictor_degree());
  }

  Vector TimeStepper::residual(const unsigned int level)
  {
    return stages.at(level).residual().vector;
  }

  Vector TimeStepper::conclude(const unsigned int level)
  {
    EXCMG_ASSERT(!policy.is_trial && now > 0,
                 "The run itself has taken a step.");
    Stage         &stage    = stages.at(level);
    History       &history  = history_of(stage);
    Load::Residual residual = stage.residual();
    if (!history.solver->tells_relative_residual() &&
        !history.outcome.has_failed)
      {
        // The load of the increment w was A w plus the residual.
        Vector w    = history.predictor.last_increment().copy();
        Vector load = Vector::blank(w.space());
        fill(w, stage.fixed, 0);
        stage.matrix->a.apply(load, w);
        load.add(1, residual.vector);
        history.outcome.relative_residual =
          relative(residual.norm, l2_norm(load));
      }
    history.predictor = Predictor();
    return std::move(residual.vector);
  }
} // namespace excmg
