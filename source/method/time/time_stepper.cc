#include <excmg/base/resources.h>
#include <excmg/method/level/extrapolation.h>
#include <excmg/method/nonlinear/nonlinear_solver.h>
#include <excmg/method/time/time_stepper.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// A step that is over three times the time since a switch would ring.
    constexpr double settling_share = 0.3;

    /// Rannacher's start. Four quarters damp like his four halves, with a
    /// quarter of the error.
    constexpr unsigned int n_damping_parts = 4;

  } // namespace

  TimeStepper::TimeStepper(TimeLevels &shared)
    : TimeStepper(shared, StepPolicy(shared))
  {
  }

  TimeStepper::TimeStepper(TimeLevels &shared, const unsigned int level)
    : TimeStepper(shared, StepPolicy(shared, level))
  {
  }

  TimeStepper::TimeStepper(TimeLevels &shared, const StepPolicy &policy)
    : tracks(policy.last + 1)
    , shared(shared)
    , policy(policy)
  {
    for (unsigned int l = 0; l < tracks.size(); ++l)
      {
        Semidiscretization &level = shared.levels[l];
        stages.push_back(
          {level.level,
           l,
           l < policy.first ? Vector() : level.initial_value().copy(),
           {},
           &tracks[l].storage});
        if (!policy.is_trial)
          tracks[l].drift = Vector::zeros(level.level.space());
      }
  }

  void TimeStepper::copy_from(const TimeStepper &other)
  {
    now         = other.now;
    last_switch = other.last_switch;
    shortfall   = other.shortfall;
    failed      = other.failed;
    for (unsigned int l = policy.first; l < stages.size(); ++l)
      {
        const Track &track       = other.tracks[l];
        stages[l].u              = other.stages[l].u.copy();
        tracks[l].storage.weight = track.storage.weight;
        tracks[l].storage.past =
          track.storage.past.empty() ? Vector() : track.storage.past.copy();
        tracks[l].predictor = track.predictor.copy();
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
    const std::vector<double> &switches = shared.data.switches();
    const double               slack    = shared.data.slack;
    auto next = std::lower_bound(switches.begin(), switches.end(), now - slack);
    for (; next != switches.end() && *next < end - slack; ++next)
      {
        if (*next > now + slack)
          take_smooth_step(*next, *next);
        last_switch = now;
        for (Track &track : tracks)
          track.predictor.restart();
      }
    // A step that ends on a switch has the data from before it.
    take_smooth_step(end, next != switches.end() ? std::min(*next, end) : end);
  }

  void TimeStepper::take_smooth_step(const double end,
                                     const double time_of_data)
  {
    const double length = end - now;
    if (shared.settings.scheme == Scheme::backward_euler)
      return take_part({length, 0}, end, time_of_data);
    if (now - last_switch >= settling_share * length)
      return take_part({length, 1}, end, time_of_data);

    const Part part = {length / n_damping_parts, 0};
    for (unsigned int n = 1; n < n_damping_parts; ++n)
      take_part(part, now + part.length, now + part.length);
    take_part(part, end, time_of_data);
  }

  void TimeStepper::take_part(const Part  &part,
                              const double end,
                              const double time_of_data)
  {
    if (has_failed())
      return;
    now = end;

    // Solvers work on the last stage, so the stages line up anew.
    Stages waiting = std::exchange(stages, Stages());
    Stages misses;
    while_at(end, [&] {
      shared.instant.move_to(time_of_data);
      for (Stage &stage : waiting)
        if (!has_failed() || policy.is_trial)
          {
            stages.push_back(std::move(stage));
            if (stages.size() > policy.first && !has_failed())
              try_level(part, misses);
          }
    });
  }

  void TimeStepper::try_level(const Part &part, Stages &misses)
  {
    refusing_indefinite(shared.problem, stages.back().number, [&] {
      try
        {
          solve_level(part, misses);
        }
      catch (const NotPositiveDefinite &)
        {
          // Where u grows, a shorter step makes the matrix definite again.
          if (!policy.is_trial)
            throw;
          failed = true;
        }
    });
  }

  void TimeStepper::solve_level(const Part &part, Stages &misses)
  {
    const Stopwatch watch;
    Stage          &stage   = stages.back();
    Track          &track   = tracks[stage.number];
    const bool      is_last = stage.number == policy.last;

    store_past(part);
    misses.push_back({stage.level, stage.number, {}, {}});
    Vector w = initial_guess(
      misses, stage.number - policy.first,
      policy.restricts() ? InitialGuess::zero : policy.settings.initial_guess);
    track.predictor.add_prediction(part.length, 1, w);

    const Vector x = policy.nonlinear ? solve_nonlinear_step(part, w) :
                                        solve_linear_step(part, w);
    stage.u.assign(
      [u = stage.u.data(), w = w.data(), x = x.data()](const long i) {
        w[i] += x[i];
        return u[i] + x[i];
      });
    stage.system->floating_parts().remove_mean(stage.u);

    failed = policy.nonlinear && !track.outcome.shortfall.empty();
    if (shortfall.empty() && !track.outcome.shortfall.empty())
      shortfall = fmt::format("On level {} at t = {:g}, {}.", stage.number, now,
                              track.outcome.shortfall);
    if (!policy.is_trial)
      {
        track.guess_distance = norms(x);
        track.drift.add(part.length, track.outcome.residual);
      }
    track.outcome.residual =
      policy.restricts() ? std::move(track.outcome.residual) : Vector();
    if (!is_last)
      {
        misses.back().u = w.copy();
        track.predictor.add_prediction(part.length, -1, misses.back().u);
      }
    if (!is_last && stage.number > policy.first)
      track.move =
        relative(distance(stage.level.inject(w),
                          tracks[stage.number - 1].predictor.last_increment())
                   .rms,
                 norms(w).rms);
    track.predictor.add(part.length, std::move(w), policy.predictor_degree());
    track.seconds = watch.seconds();
  }

  void TimeStepper::store_past(const Part &part)
  {
    const Stage &stage   = stages.back();
    Track       &track   = tracks[stage.number];
    Storage     &storage = track.storage;
    track.mass           = shared.levels[stage.number].mass();
    storage.mass         = track.mass.get();

    // Steps that differ by round-off must not cost a new matrix.
    double weight = (1 + part.memory) / part.length;
    if (stage.system &&
        std::abs(stage.system->storage_weight() - weight) < 1e-9 * weight)
      weight = stage.system->storage_weight();

    if (storage.past.empty())
      storage.past = Vector::zeros(stage.u.space());
    storage.past.assign([weight, memory = part.memory, before = storage.weight,
                         u    = stage.u.data(),
                         past = storage.past.data()](const long i) {
      return weight * u[i] + memory * (before * u[i] - past[i]);
    });
    storage.weight = weight;
  }

  Vector TimeStepper::load(const Part &part)
  {
    Stage              &stage = stages.back();
    Track              &track = tracks[stage.number];
    Semidiscretization &level = shared.levels[stage.number];
    level.update(stage.system, track.storage);

    Vector b = level.load();
    stage.system->complete(b);

    // The papers' Crank-Nicolson takes b - A u itself, not M du/dt.
    if (policy.restricts() && part.memory > 0)
      {
        if (track.defect.empty())
          track.defect = Vector::zeros(b.space());
        track.defect.assign([d = track.defect.data(),
                             r = track.outcome.residual.data()](const long i) {
          return r[i] - d[i];
        });
        b.add(1, track.defect);
      }
    else
      track.defect = Vector();
    track.outcome.residual = Vector();

    return b;
  }

  /// Adds a guess of the increment to u. Both get their fixed values.
  void TimeStepper::start_from(Vector &w)
  {
    Stage                     &stage = stages.back();
    const std::vector<Run>    &fixed = stage.level.fixed_nodes();
    const std::vector<double> &values =
      shared.levels[stage.number].fixed_values();
    for_each_entry(
      fixed, [&](const std::size_t entry, const std::size_t place,
                 unsigned int) { w[entry] = values[place] - stage.u[entry]; });
    stage.u.add(1, w);
    scatter(values, fixed, stage.u);
  }

  /// Moves u by the guess @p w, and returns what it then lacks.
  Vector TimeStepper::solve_linear_step(const Part &part, Vector &w)
  {
    Stage                     &stage = stages.back();
    Track                     &track = tracks[stage.number];
    const std::vector<Run>    &fixed = stage.level.fixed_nodes();
    const std::vector<double> &values =
      shared.levels[stage.number].fixed_values();
    Vector          r           = load(part);
    const Operator &a           = stage.system->matrix();
    const auto      residual_of = [&](const Vector &u) {
      Vector residual = Vector::blank(u.space());
      a.residual(residual, r, u);
      return residual;
    };

    if (policy.restricts())
      {
        Vector predicted = stage.u.copy();
        predicted.add(1, w);
        std::vector<double> lack = gather(predicted, fixed);
        std::transform(values.begin(), values.end(), lack.begin(), lack.begin(),
                       std::minus<>());
        w.add(1, restricted_cascade(
                   stages, policy.settings,
                   [&](const unsigned int l) {
                     return policy.rule(l, situation(l, part));
                   },
                   residual_of(predicted), lack));
      }

    // The load of the increment, with its fixed values moved into it.
    double load_norm = 0;
    if (!policy.coasts(stage.number) && !policy.restricts())
      {
        const std::vector<double> before = gather(stage.u, fixed);
        scatter(values, fixed, stage.u);
        load_norm = l2_norm(residual_of(stage.u));
        scatter(before, fixed, stage.u);
      }

    start_from(w);
    a.residual(r, r, stage.u);
    const StepPolicy::Situation step = situation(stage.number, part);
    Vector                      x;
    if (policy.coasts(stage.number))
      track.outcome = track.coasting.solve(
        stages, policy.settings,
        {policy.automatic_tolerance(stage.number, step.move) * norms(w).rms,
         std::min(step.age, 16.), shared.rates(stage.number).first},
        std::move(r), x);
    else
      track.outcome =
        solve_step(stage, policy.settings, policy.rule(stage.number, step),
                   load_norm, std::move(r), x = Vector::zeros(w.space()));
    return x;
  }

  Vector TimeStepper::solve_nonlinear_step(const Part &part, Vector &w)
  {
    Stage       &stage  = stages.back();
    Track       &track  = tracks[stage.number];
    const Vector before = stage.u.copy();
    track.storage.start = &before;
    start_from(w);
    Vector guess = stage.u.copy();

    // This load is that of u, and not that of its increment.
    StoppingRule own = policy.rule(stage.number, situation(stage.number, part));
    own.outright     = own.outright || policy.is_trial;
    own.is_binding   = false;
    if (own.tolerance)
      *own.tolerance *=
        std::clamp(relative(norms(w).rms, norms(stage.u).rms), 1e-4, 1.);

    Observer unheard;
    track.outcome = solve_nonlinear(stages, shared.instant.now(), own, unheard);
    track.storage.start = nullptr;
    Vector x            = std::exchange(stage.u, std::move(guess));
    x.add(-1, stage.u);
    return x;
  }

  void TimeStepper::measure_residual()
  {
    const Stage     &stage    = stages.back();
    Track           &track    = tracks[stage.number];
    System::Residual residual = stage.system->residual(stage.u);
    if (!policy.nonlinear &&
        (policy.restricts() || policy.coasts(stage.number)))
      {
        const std::vector<Run> &fixed = stage.level.fixed_nodes();
        Vector                  load  = Vector::blank(stage.u.space());
        Vector                  w     = track.predictor.last_increment().copy();
        fill(w, fixed, 0);
        stage.system->matrix().apply(load, w);
        load.add(1, residual.vector);
        track.outcome.relative_residual =
          relative(residual.norm, l2_norm(load));
      }
    track.outcome.residual = std::move(residual.vector);
  }

  StepPolicy::Situation TimeStepper::situation(const unsigned int level,
                                               const Part        &part) const
  {
    return {part.length, (now - last_switch) / part.length,
            level > 0 ? tracks[level - 1].move : 0};
  }
} // namespace excmg
