#include <excmg/base/errors.h>
#include <excmg/method/nonlinear/newton.h>
#include <excmg/method/nonlinear/nonlinear_solver.h>
#include <excmg/method/nonlinear/nonlinear_start.h>
#include <excmg/method/nonlinear/reach.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// A jump in u is spread over what u changes across so many typical cells,
    /// so that several Gauss points lie on the ramp.
    constexpr double cells_on_ramp = 2;

    /// A ramp is made again if the solution needs one that is this many times
    /// as wide as its guess did.
    constexpr double outgrown = 2;

    /// A uniform u counts as having this share of itself as its range, and a
    /// zero one the share itself.
    constexpr double least_range = 1e-6;

    /// The mean of what u changes across a cell, weighted by that change.
    /// Beside a front it is the front's, and at a singular point it still
    /// shrinks with the cells.
    double typical_change(const Level &level, const Vector &u)
    {
      const unsigned int dim           = level.domain.dim();
      const auto         sum_of_powers = [&](const double power) {
        return level.walk_around_nodes(u, {}, [&](CellsAroundNodes &around) {
          double sum = 0;
          while (around.next())
            for (const auto &[weight, gradient] : around.corners)
              for (long i = 0;
                   i < around.n_nodes && around.first < u.space()->n_owned; ++i)
                {
                  double square = 0;
                  for (unsigned int d = 0; d < dim && weight[i] > 0; ++d)
                    square += gradient[d][i] * gradient[d][i];
                  sum += square > 0 ?
                                   std::pow(square / std::pow(weight[i], 2. / dim),
                                            power / 2) :
                                   0;
                }
          return sum;
        });
      };
      return relative(sum_of_powers(2), sum_of_powers(1));
    }

    class NonlinearSolver
    {
    public:
      NonlinearSolver(Stage              &stage,
                      const Problem      &problem,
                      const StoppingRule &rule,
                      Observer           &observer)
        : stage(stage)
        , problem(problem)
        , rule(rule)
        , observer(observer)
        , fixed_values(gather(stage.u, stage.fixed))
      {
      }

      /// With the storage term, a matrix is definite however far the formulas
      /// are from their range.
      Outcome solve_step()
      {
        if (!solves(Formulas::tolerant, stage.u.copy()) &&
            !solves(Formulas::tolerant, stage.storage->start.copy()))
          refuse_if_never_started();
        return std::move(outcome);
      }

      Outcome solve_steady()
      {

        // Extrapolation overshoots at a front, and linear interpolation cannot.
        if (const Stage *below = stage.below())
          {
            const auto interpolated = [&] {
              return stage.level.interpolate(below->u, Interpolation::linear);
            };
            if (solves(Formulas::strict, std::move(stage.u)) ||
                (!has_started && solves(Formulas::strict, interpolated())) ||
                (met_refusal && solves_tolerantly(interpolated())))
              return std::move(outcome);
          }

        const auto constant = [&] {
          return nonlinear_start(stage, problem.equation, fixed_values);
        };
        if (!solves(Formulas::strict, constant()))
          {
            refuse_if_never_started();
            if (met_refusal)
              solves_tolerantly(constant());
          }
        return std::move(outcome);
      }

    private:
      /// See Equation::tolerant().
      enum class Formulas
      {
        strict,
        tolerant
      };

      double ramp_width() const
      {
        const double size = norms(stage.u).max;
        const double step = stage.storage != nullptr ?
                              distance(stage.u, stage.storage->start).max :
                              0;
        const double least =
          std::max(least_range * (size > 0 ? size : 1), step) *
          problem.domain.relative_cell_size(stage.number);
        return cells_on_ramp *
               std::max(typical_change(stage.level, stage.u), least);
      }

      /// Whether Newton's method finds a solution from that start. Sampled at
      /// Gauss points, a jump in u can leave none to find.
      bool solves(const Formulas formulas, Vector start)
      {
        stage.u = std::move(start);
        scatter(fixed_values, stage.fixed, stage.u);
        const Equation &equation = problem.equation;
        if (!equation.melting && equation.jumps_in_u().empty())
          return iterates(formulas, equation);
        for (double width = ramp_width();;)
          {
            stage.ramp_width = width;
            const bool is_solved =
              iterates(formulas, equation.with_ramps(width));
            if (const double needed = ramp_width();
                !(needed > outgrown * std::exchange(width, needed)) ||
                needed > Field::largest)
              return is_solved;
          }
      }

      bool iterates(const Formulas formulas, const Equation &equation)
      {
        try
          {
            const unsigned int before = outcome.iterations;
            NewtonOutcome      result = run_newton(
                   stage,
              formulas == Formulas::strict ? equation : equation.tolerant(),
                   problem.solver, rule, observer);
            has_started = true;
            met_refusal = met_refusal || result.met_refusal;
            result.iterations += before;
            outcome = std::move(result);
            return !outcome.has_failed;
          }
        catch (const InputError &error)
          {
            met_refusal = true;
            refusal     = error.what();
            return false;
          }
      }

      /// The formulas may be out of their range where the level overshoots, but
      /// not where the problem itself takes u.
      bool solves_tolerantly(Vector start)
      {
        const std::string strict_shortfall = outcome.shortfall;
        try
          {
            if (solves(Formulas::tolerant, std::move(start)))
              if (const auto fault =
                    Reach(stage).fault(stage, problem.equation))
                {
                  outcome.shortfall  = *fault;
                  outcome.has_failed = true;
                  return false;
                }
          }
        catch (const NotPositiveDefinite &)
          {
            outcome.has_failed = true;
          }
        if (outcome.has_failed && !strict_shortfall.empty())
          outcome.shortfall = strict_shortfall;
        return has_started && !outcome.has_failed;
      }

      void refuse_if_never_started() const
      {
        if (!has_started)
          throw InputError(refusal);
      }

      Stage                    &stage;
      const Problem            &problem;
      const StoppingRule       &rule;
      Observer                 &observer;
      const std::vector<double> fixed_values;

      Outcome     outcome;
      bool        has_started = false;
      bool        met_refusal = false;
      std::string refusal;
    };
  } // namespace

  Outcome solve_nonlinear(Stage              &stage,
                          const Problem      &problem,
                          const StoppingRule &rule,
                          Observer           &observer)
  {
    NonlinearSolver solver(stage, problem, rule, observer);
    return stage.storage != nullptr ? solver.solve_step() :
                                      solver.solve_steady();
  }
} // namespace excmg
