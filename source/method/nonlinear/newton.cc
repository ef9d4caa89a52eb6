#include <excmg/method/nonlinear/anderson.h>
#include <excmg/method/nonlinear/linearization.h>
#include <excmg/method/nonlinear/newton.h>

namespace excmg
{
  namespace
  {
    /// A solve is given up after so many corrections, or after so many of them
    /// that did not lower the residual at any length.
    constexpr unsigned int most_corrections = 200;
    constexpr unsigned int most_stalls      = 8;

    /// A correction is solved for to this share of its residual, since the next
    /// linearization changes it by more.
    constexpr double inner_reduction = 1e-4;

    /// Under the automatic tolerance it is solved for to this share of its
    /// size, and the residual is only a backstop.
    constexpr double inner_error_share = 1e-3;
    constexpr double inner_backstop    = 1e-12;

    /// Within this factor of round-off, no iterate can be told to be better.
    constexpr double round_off_margin = 100;

    struct Iterate
    {
      Iterate(Vector values, const Stage &stage, const Equation &linearized)
        : u(std::move(values))
        , linear(stage, linearized, u)
        , norm(linear.residual.norm)
      {
      }

      Vector        u;
      Linearization linear;
      double        norm;
    };

    /// Whether a part floats whose sources do not add up to zero.
    bool is_unbalanced(const Load &load)
    {
      const std::vector<double> &net = load.sources().floating.net;
      return std::any_of(net.begin(), net.end(),
                         [](const double sum) { return sum != 0; });
    }

    class Newton
    {
    public:
      Newton(Stage                &stage,
             const Equation       &equation,
             const SolverSettings &settings,
             const StoppingRule   &rule,
             Observer             &observer)
        : stage(stage)
        , linearized(equation.linearized())
        , settings(settings)
        , rule(rule)
        , observer(observer)
      {
      }

      NewtonOutcome run();

    private:
      std::optional<Iterate> next_iterate(const Vector &step, Anderson &mixing);
      std::optional<Iterate> attempt(Vector u);
      std::optional<Iterate> damped(const Vector &correction);
      std::optional<Iterate> to_least_energy(const Vector &correction);
      void                   accept(Iterate iterate);
      Vector                 correction();
      bool                   is_small(double size, double previous_size) const;
      std::string            failure(unsigned int n_corrections) const;

      Stage                &stage;
      const Equation        linearized;
      const SolverSettings &settings;
      const StoppingRule   &rule;
      Observer             &observer;

      NewtonOutcome outcome;
      double        norm      = 0;
      double        load_norm = 0;
      unsigned int  n_stalls  = 0;
      std::string   last_refusal;
    };

    std::optional<Iterate> Newton::attempt(Vector u)
    {
      try
        {
          stage.matrix->floating_parts.remove_mean(u);
          Iterate iterate(std::move(u), stage, linearized);

          // Where a law in u is flat, it no longer holds its part of the
          // domain, and the residual leaves out what does not balance there.
          if (std::isfinite(iterate.norm) &&
              (stage.matrix->floating_parts.any() ||
               !is_unbalanced(*iterate.linear.load)))
            return iterate;
        }
      catch (const InputError &error)
        {
          last_refusal        = error.what();
          outcome.met_refusal = true;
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
      constexpr double armijo_slope   = 1e-4;
      constexpr double tolerable_rise = 3;

      // A correction can be too long by many powers of ten, so the halvings
      // come ever faster. They end soon after a tolerable length is found.
      constexpr int    most_halvings   = 60;
      constexpr double furthest_search = 30;
      double           tolerable       = 0;
      for (int cut = 0; cut < most_halvings; cut += 1 + cut / 4)
        {
          const double length = std::ldexp(1., -cut);
          auto         trial  = step(length);
          if (trial && trial->norm < (1 - armijo_slope * length) * norm)
            return trial;
          if (trial && tolerable == 0 && trial->norm < tolerable_rise * norm)
            tolerable = length;
          if (length < tolerable / furthest_search)
            break;
        }
      ++n_stalls;
      return tolerable > 0 ? step(tolerable) : std::nullopt;
    }

    // The stored heat rises with u, so a step minimizes a convex energy. Its
    // fall along a correction is the residual times that. The residual's norm
    // would not do: it leaps as soon as one point passes a peak of the
    // capacity.
    std::optional<Iterate> Newton::to_least_energy(const Vector &correction)
    {
      // As shares of the first fall: what may be left, and the rise past the
      // minimum.
      constexpr double most_left   = 0.5;
      constexpr double most_rise   = 0.05;
      constexpr int    most_trials = 50;

      const double          first   = dot(outcome.residual, correction);
      std::array<double, 2> lengths = {0, 1};
      std::array<double, 2> falls   = {1, NAN};
      double                length  = 1;
      for (int n = 0; n < most_trials && first > 0; ++n)
        {
          Vector u = stage.u.copy();
          u.add(length, correction);
          std::optional<Iterate> trial = attempt(std::move(u));
          const double           fall =
            trial ? dot(trial->linear.residual.vector, correction) / first :
                              NAN;
          if (trial && ((fall >= -most_rise && (n == 0 || fall <= most_left)) ||
                        trial->norm <= most_left * norm))
            return trial;
          lengths[fall > 0 ? 0 : 1] = length;
          falls[fall > 0 ? 0 : 1]   = fall;

          // The secant may creep up on a kink, so every other trial bisects.
          const double share =
            n % 2 == 0 && falls[1] < 0 ? falls[0] / (falls[0] - falls[1]) : 0.5;
          length = lengths[0] + share * (lengths[1] - lengths[0]);
        }
      return damped(correction);
    }

    void Newton::accept(Iterate iterate)
    {
      stage.u                   = std::move(iterate.u);
      stage.matrix              = std::move(iterate.linear.matrix);
      stage.load                = std::move(iterate.linear.load);
      outcome.residual          = std::move(iterate.linear.residual.vector);
      norm                      = iterate.norm;
      load_norm                 = iterate.linear.residual.load_norm;
      outcome.relative_residual = relative(norm, load_norm);
      observer.iterated(outcome.iterations, outcome.relative_residual);
    }

    Vector Newton::correction()
    {
      Goal goal;
      goal.first_residual = norm;
      goal.is_stopped     = [&] { return observer.is_stopped(); };
      goal.residual =
        (rule.n_iterations ? deepest_reduction : inner_reduction) * norm;
      goal.most_iterations = rule.most_iterations -
                             std::min(outcome.iterations, rule.most_iterations);
      if (rule.allowed_error)
        {
          // The smooth error that matters hides under a rough residual.
          goal.residual      = inner_backstop * norm;
          goal.allowed_error = [&](const Vector &x) {
            Vector u = stage.u.copy();
            u.add(1, x);
            return std::max(rule.allowed_error(u),
                            inner_error_share * norms(x).rms);
          };
        }
      Vector     x    = Vector::zeros(stage.u.space());
      Vector     r    = outcome.residual.copy();
      const Work work = iterate(stage, settings, rule, goal, x, r);
      outcome.iterations += work.iterations;
      if (!work.reached)
        outcome.shortfall =
          fmt::format("after {} iterations the nonlinear problem is not "
                      "solved. Raise Solver/Maximum iterations",
                      outcome.iterations);
      stage.matrix->inverses.release();
      return x;
    }

    /// Whether the correction of that rms size was the last one needed.
    bool Newton::is_small(const double size, const double previous_size) const
    {
      // At a rate of at most 1/2, later corrections add up to less than twice
      // the next. A faster rate than 1/20 is not believed.
      constexpr double least_remainder = 0.1;
      const double     rate =
        std::min(previous_size > 0 ? size / previous_size : 1, 0.5);
      return rule.n_iterations || (rule.allowed_error &&
                                   size * std::max(2 * rate, least_remainder) <=
                                     rule.allowed_error(stage.u));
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

    std::optional<Iterate> Newton::next_iterate(const Vector &step,
                                                Anderson     &mixing)
    {
      // Only a clear gain is worth leaving the way down the energy of a step.
      constexpr double most_left_by_mixing = 0.5;
      if (auto mixed = mixing.next(stage.u, step))
        {
          std::optional<Iterate> next = attempt(std::move(*mixed));
          if (next &&
              next->norm < (linearized.heat ? most_left_by_mixing : 1) * norm)
            return next;
          if (next)
            mixing.restart();
        }

      // Near round-off, the norm cannot tell the better iterate.
      if (const double blur =
            round_off_margin * round_off_residual(stage.matrix->a, stage.u);
          norm <= blur)
        {
          Vector u = stage.u.copy();
          u.add(1, step);
          if (std::optional<Iterate> next = attempt(std::move(u));
              next && next->norm <= blur)
            return next;
        }
      return linearized.heat ? to_least_energy(step) : damped(step);
    }

    NewtonOutcome Newton::run()
    {
      accept({stage.u.copy(), stage, linearized});
      Anderson mixing;
      double   previous_size = 0;
      for (unsigned int n = 0; outcome.shortfall.empty(); ++n)
        {
          const Operator &a      = stage.matrix->a;
          double          wanted = rule.tolerance.value_or(0) * load_norm;
          if (rule.tolerance && !rule.is_binding)
            wanted =
              std::min(wanted, residual_for_share(a, stage.u, outcome.residual,
                                                  norm, *rule.tolerance));
          if (norm <=
              std::max(wanted, 2 * attainable_residual(a, stage.u,
                                                       outcome.residual, norm)))
            break;

          const bool is_near_round_off =
            norm <= round_off_margin * round_off_residual(a, stage.u);
          const Vector step = correction();
          const double size = norms(step).rms;
          if (is_near_round_off && previous_size > 0 && size >= previous_size)
            break;

          std::optional<Iterate> next = next_iterate(step, mixing);
          if (!next || n_stalls > most_stalls || n == most_corrections)
            {
              outcome.shortfall  = failure(n + 1);
              outcome.has_failed = true;
              break;
            }
          accept(std::move(*next));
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

  NewtonOutcome run_newton(Stage                &stage,
                           const Equation       &equation,
                           const SolverSettings &settings,
                           const StoppingRule   &rule,
                           Observer             &observer)
  {
    return Newton(stage, equation, settings, rule, observer).run();
  }
} // namespace excmg
