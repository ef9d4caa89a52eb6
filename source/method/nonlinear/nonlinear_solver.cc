#include <excmg/method/nonlinear/anderson.h>
#include <excmg/method/nonlinear/nonlinear_solver.h>
#include <excmg/method/nonlinear/nonlinear_start.h>

namespace excmg
{
  namespace
  {
    constexpr unsigned int most_corrections = 200;
    constexpr unsigned int most_stalls      = 8;

    /// An iterate, with the equation linearized there.
    struct Iterate
    {
      Iterate(Vector values, const Stage &stage, const Problem &problem)
        : u(std::move(values))
        , system(std::make_unique<System>(
            stage.level, stage.number, problem, &u, stage.storage))
        , residual(system->residual(u))
        , norm(residual.norm)
      {
      }

      Vector                  u;
      std::unique_ptr<System> system;
      System::Residual        residual;
      double                  norm;
    };

    class Newton
    {
    public:
      Newton(Stages             &stages,
             const Problem      &problem,
             const StoppingRule &rule,
             Observer           &observer)
        : stages(stages)
        , stage(stages.back())
        , problem(problem)
        , rule(rule)
        , observer(observer)
      {
      }

      Outcome run();

    private:
      Iterate                first_iterate();
      std::optional<Iterate> attempt(Vector u);
      std::optional<Iterate> damped(const Vector &correction);
      void                   accept(Iterate iterate);
      Vector                 correction();
      bool                   is_small(double size, double previous_size) const;
      std::string            failure(unsigned int n_corrections) const;

      Stages             &stages;
      Stage              &stage;
      const Problem      &problem;
      const StoppingRule &rule;
      Observer           &observer;

      Outcome      outcome;
      double       norm      = 0;
      double       load_norm = 0;
      unsigned int n_stalls  = 0;
      std::string  last_refusal;
    };

    Iterate Newton::first_iterate()
    {
      if (stage.number == 0 && stage.storage == nullptr)
        set_nonlinear_start(stage, problem);
      else if (auto guess = attempt(stage.u.copy()))
        return std::move(*guess);
      else
        {
          // Extrapolation overshoots at a front, and linear interpolation
          // cannot.
          const std::vector<double> values =
            gather(stage.u, stage.level.fixed_nodes());
          stage.u = stage.storage != nullptr ?
                      stage.storage->start->copy() :
                      stage.level.interpolate(stages[stage.number - 1].u,
                                              Interpolation::linear);
          scatter(values, stage.level.fixed_nodes(), stage.u);
        }
      return {stage.u.copy(), stage, problem};
    }

    std::optional<Iterate> Newton::attempt(Vector u)
    {
      try
        {
          if (stage.system)
            stage.system->floating_parts().remove_mean(u);
          Iterate iterate(std::move(u), stage, problem);
          if (std::isfinite(iterate.norm))
            return iterate;
        }
      catch (const InputError &error)
        {
          last_refusal = error.what();
        }
      return std::nullopt;
    }

    std::optional<Iterate> Newton::damped(const Vector &correction)
    {
      const auto step = [&](const double length) {
        Vector u = stage.u.copy();
        u.add(length, correction);
        return attempt(std::move(u));
      };
      // Picard's direction need not lower the residual at any length. The
      // longest step that does not raise it by much is the way on from there.
      double tolerable = 0;
      for (int cut = 0; cut < 60; cut += 1 + cut / 4)
        {
          const double length = std::ldexp(1., -cut);
          auto         trial  = step(length);
          if (trial && trial->norm < (1 - 1e-4 * length) * norm)
            return trial;
          if (trial && tolerable == 0 && trial->norm < 3 * norm)
            tolerable = length;
          if (length < tolerable / 30)
            break;
        }
      ++n_stalls;
      return tolerable > 0 ? step(tolerable) : std::nullopt;
    }

    void Newton::accept(Iterate iterate)
    {
      stage.u                   = std::move(iterate.u);
      stage.system              = std::move(iterate.system);
      outcome.residual          = std::move(iterate.residual.vector);
      norm                      = iterate.norm;
      load_norm                 = iterate.residual.load_norm;
      outcome.relative_residual = relative(norm, load_norm);
      observer.iterated(outcome.steps, outcome.relative_residual);
    }

    Vector Newton::correction()
    {
      Goal goal;
      goal.first_residual = norm;
      goal.is_stopped     = [&] { return observer.is_stopped(); };
      goal.residual       = (rule.steps ? 1e-17 : 1e-4) * norm;
      goal.most_steps =
        rule.most_steps - std::min(outcome.steps, rule.most_steps);
      if (rule.allowed_error)
        {
          // The smooth error that matters hides under a rough residual.
          goal.residual      = 1e-12 * norm;
          goal.allowed_error = [&](const Vector &x) {
            Vector u = stage.u.copy();
            u.add(1, x);
            return std::max(rule.allowed_error(u), 1e-3 * norms(x).rms);
          };
        }
      Vector     x    = Vector::zeros(stage.u.space());
      Vector     r    = outcome.residual.copy();
      const Work work = iterate(stages, problem, rule, goal, x, r);
      outcome.steps += work.steps;
      if (!work.reached)
        outcome.shortfall =
          fmt::format("after {} iterations the nonlinear problem is not "
                      "solved. Raise Solver/Maximum iterations",
                      outcome.steps);
      stage.system->release_inverses();
      return x;
    }

    /// Whether the correction of that rms size was the last one needed.
    bool Newton::is_small(const double size, const double previous_size) const
    {
      const double rate =
        std::min(previous_size > 0 ? size / previous_size : 1, 0.5);
      return rule.steps ||
             (rule.allowed_error &&
              size * std::max(2 * rate, 0.1) <= rule.allowed_error(stage.u));
    }

    std::string Newton::failure(const unsigned int n_corrections) const
    {
      return fmt::format(
        "the nonlinear iteration does not converge: after {} corrections the "
        "relative residual is {:.1e}, and |u| reaches {:.3g}. The problem may "
        "have no solution, as when a source grows with u faster than diffusion "
        "carries it away{}",
        n_corrections, outcome.relative_residual, norms(stage.u).max,
        last_refusal.empty() ?
          "" :
          ". Longer steps ran into " +
            last_refusal.substr(0, last_refusal.find(". ")));
    }

    Outcome Newton::run()
    {
      accept(first_iterate());
      Anderson mixing;
      double   previous_size = 0;
      for (unsigned int n = 0; outcome.shortfall.empty(); ++n)
        {
          const double round_off =
            round_off_residual(stage.system->matrix(), stage.u);
          if (norm <=
              std::max(rule.tolerance.value_or(0) * load_norm, 2 * round_off))
            break;
          const Vector step = correction();
          auto         next = std::optional<Iterate>();
          if (auto mixed = mixing.next(stage.u, step))
            next = attempt(std::move(*mixed));
          if (!next || next->norm >= norm)
            {
              if (next)
                mixing.restart();
              next.reset();
              // So close to round-off, no step can be told to be better.
              const unsigned int stalls_before = n_stalls;
              next                             = damped(step);
              if (n_stalls > stalls_before && norm <= 100 * round_off)
                break;
            }
          if (!next || n_stalls > most_stalls || n == most_corrections)
            {
              outcome.shortfall = failure(n + 1);
              break;
            }
          accept(std::move(*next));
          const double size = norms(step).rms;
          if (is_small(size, previous_size))
            break;
          previous_size = size;
        }
      if (outcome.shortfall.empty() && rule.is_binding &&
          outcome.relative_residual > rule.tolerance)
        outcome.shortfall = round_off_shortfall(outcome.relative_residual);
      return std::move(outcome);
    }

  } // namespace

  Outcome solve_nonlinear(Stages             &stages,
                          const Problem      &problem,
                          const StoppingRule &rule,
                          Observer           &observer)
  {
    return Newton(stages, problem, rule, observer).run();
  }
} // namespace excmg
