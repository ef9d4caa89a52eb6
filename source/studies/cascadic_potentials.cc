#include <excmg/driver/solve.h>
#include <excmg/method/linear/algebraic_error.h>
#include <excmg/method/periodic/closed_level.h>
#include <excmg/method/periodic/closed_operator.h>
#include <excmg/studies/mean_energies.h>
#include <excmg/studies/potentials.h>

namespace excmg
{
  namespace
  {
    /// The level of the open box, on which a potential need not repeat.
    const Level &open_level(const Level &level)
    {
      const auto *closed = dynamic_cast<const periodic::ClosedLevel *>(&level);
      return *(closed != nullptr ? &closed->open : &level);
    }

    Vector unfolded(const Stage &stage)
    {
      const auto *closed =
        dynamic_cast<const periodic::ClosedLevel *>(&stage.level);
      return closed != nullptr ? closed->seam->unfold(stage.u) : stage.u.copy();
    }

    Vector ramp(const Level &level, const unsigned int axis)
    {
      return open_level(level).sample(Formula::variable(axis) -
                                      level.domain.mesh().bounds().first[axis]);
    }

    Vector potential(const Stage &stage, const unsigned int axis)
    {
      Vector u = ramp(stage.level, axis);
      u.add(1, unfolded(stage));
      return u;
    }

    /// The load of w, which is -A times the ramp.
    Vector load_of_ramp(const Stage &stage, const unsigned int axis)
    {
      const Operator &a    = stage.matrix->a;
      Vector          load = Vector::zeros(a.space());
      if (const auto *closed =
            dynamic_cast<const periodic::ClosedOperator *>(&a))
        load.add(-1, closed->apply_to_open(ramp(stage.level, axis)));
      else
        a.residual(load, load, ramp(stage.level, axis));

      // Along layers the terms cancel. What round-off leaves of them is no load
      // that CG could solve for.
      const auto [low, high] = stage.level.domain.mesh().bounds();
      const double noise =
        4 * std::numeric_limits<double>::epsilon() * (high[axis] - low[axis]);
      const Diagonal &inverse = a.inverse_diagonal();
      for (std::size_t entry = 0; entry < load.size(); ++entry)
        load[entry] =
          std::abs(load[entry]) * inverse[entry] > noise ? load[entry] : 0;
      return load;
    }

    /// The whole potentials of a direction, as the stages of a problem on the
    /// open box.
    struct WholeStages
    {
      WholeStages(const Stages      &of_w,
                  const Equation    &equation,
                  const unsigned int axis)
      {
        for (const Stage &stage : of_w)
          add_stage(whole, open_level(stage.level), equation).u =
            potential(stage, axis);
      }
      Stages whole;
    };

    struct PotentialFields : WholeStages, OutputFields
    {
      PotentialFields(const Stages      &of_w,
                      const Problem     &problem,
                      const unsigned int axis)
        : WholeStages(of_w, problem.equation, axis)
        , OutputFields(whole, problem)
      {
      }
    };

    class CascadicPotentials : public Potentials
    {
    public:
      CascadicPotentials(const Problem      &problem,
                         const Communicator &communicator,
                         Observer           &observer)
        : problem(problem)
        , observer(observer)
        , discretization(discretize(problem, communicator))
      {
        for (const unsigned int axis : problem.effective->directions)
          {
            equations[axis] = problem.equation;
            for (unsigned int side = 0;
                 side < 2 && !problem.domain.is_periodic(); ++side)
              equations[axis].boundaries[2 * axis + side].value = Field();
          }
      }

      Energies solve(const unsigned int number,
                     const Axes        &axes,
                     const Below & /*below*/,
                     std::string &shortfall) override
      {
        const Level        &level  = discretization.hierarchy().level(number);
        const double        volume = problem.domain.box()->whole_volume();
        Energies            energies;
        std::vector<Vector> w;
        for (const unsigned int axis : axes)
          {
            Stage &stage = add_stage(stages[axis], level, equations[axis]);
            try
              {
                const Outcome outcome = solve_stage(stage, axis);
                energies.excess[axis] =
                  std::abs(
                    dot(outcome.residual, algebraic_error(stage, problem.solver,
                                                          outcome.residual))) /
                  volume;
                energies.row = row_of(outcome);
                shortfall = shortfall.empty() ? outcome.shortfall : shortfall;
              }
            catch (const NotPositiveDefinite &)
              {
                refuse_indefinite(problem, level, true);
              }
            energies.mean_diffusion[axis] =
              sum_of(
                level.integrate(problem.equation.diffusion[axis], nullptr)) /
              volume;
            std::tie(energies.range[0], energies.range[1]) =
              value_range(open_level(level), potential(stage, axis));
            w.push_back(unfolded(stage));
          }
        energies.products =
          mean_energies(open_level(level), problem.equation, axes, w);
        level.space()->release_spare();
        return energies;
      }

      std::unique_ptr<Fields> fields(const unsigned int axis) override
      {
        return std::make_unique<PotentialFields>(stages[axis], problem, axis);
      }

    private:
      Outcome solve_stage(Stage &stage, const unsigned int axis)
      {
        const Prediction prediction(stage, problem.solver.initial_guess);
        stage.u = prediction.interpolated();
        fill(stage.u, stage.fixed, 0);
        stage.matrix = discretization.matrix(stage.number, equations[axis]);
        stage.load   = std::make_unique<Load>(stage.level, equations[axis]);
        stage.load->given = load_of_ramp(stage, axis);

        Outcome outcome        = solve_linear(stage, problem.solver,
                                              steady_rule(stage, problem), observer);
        outcome.guess_distance = distance(prediction.interpolated(), stage.u);
        stage.load->given      = Vector();
        return outcome;
      }

      const Problem          &problem;
      Observer               &observer;
      Discretization          discretization;
      std::array<Equation, 3> equations;
      std::array<Stages, 3>   stages;
    };
  } // namespace

  std::unique_ptr<Potentials>
  cascadic_potentials(const Problem      &problem,
                      const Communicator &communicator,
                      Observer           &observer)
  {
    return std::make_unique<CascadicPotentials>(problem, communicator,
                                                observer);
  }
} // namespace excmg
