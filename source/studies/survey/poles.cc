#include <excmg/method/coupling/point_values.h>
#include <excmg/method/linear/level_solver.h>
#include <excmg/studies/survey/poles.h>

namespace excmg
{
  Pairs::Pairs(const std::vector<Quadrupole>                  &readings,
               const std::vector<std::array<unsigned int, 2>> &sides)
  {
    for (const Quadrupole &reading : readings)
      for (const auto &[first, second] : sides)
        reading.for_each_pair(
          [&](const std::size_t a, const std::size_t m, double) {
            if (numbers.try_emplace(std::minmax(a, m), all.size()).second)
              all.push_back({a, m});
          },
          first, second);
  }

  std::vector<std::pair<std::size_t, double>>
  Pairs::terms(const Quadrupole  &reading,
               const unsigned int first,
               const unsigned int second) const
  {
    std::vector<std::pair<std::size_t, double>> result;
    reading.for_each_pair(
      [&](const std::size_t a, const std::size_t m, const double sign) {
        result.emplace_back(numbers.at(std::minmax(a, m)), sign);
      },
      first, second);
    return result;
  }

  double Pairs::combine(const Quadrupole  &reading,
                        const double      *values,
                        const unsigned int first,
                        const unsigned int second) const
  {
    double sum = 0;
    for (const auto &[pair, sign] : terms(reading, first, second))
      sum += sign * values[pair];
    return sum;
  }

  struct Poles::Pole
  {
    std::size_t   electrode;
    LevelSolution field;
    Vector        residual;
    double        load_norm = 0;
  };

  /// One level's matrix, and the electrodes on it.
  class Poles::Solver
  {
  public:
    Solver(const Poles &poles, const Level &level, const Manner manner)
      : level(level)
      , poles(poles)
      , settings(poles.ground.solver)
      , matrix(level, poles.ground.equation, nullptr)
      , electrodes(level, poles.survey.places, poles.depth_on(level.number))
      , is_corrected(level.number > 0 &&
                     poles.is_source == poles.survey.is_used)
      , is_rough(manner == Manner::rough)
    {
    }

    /// Solves for these electrodes together, from the levels below.
    std::deque<Pole> solve(const std::vector<std::size_t> &sources,
                           Potentials                     &potentials) const
    {
      std::deque<Pole>                solved;
      std::deque<LinearSolver>        solvers;
      std::vector<LinearSolver::Task> tasks;
      for (const std::size_t electrode : sources)
        {
          Pole &pole = solved.emplace_back(predict(electrode));
          tasks.push_back({solvers.emplace_back(matrix, settings, start(pole)),
                           pole.field.u, pole.residual});
        }

      const bool is_automatic = settings.iteration == Iteration::automatic;
      if (is_automatic || settings.iteration == Iteration::multigrid_cg)
        LinearSolver::start_together(tasks);
      for (std::size_t t = 0; t < tasks.size(); ++t)
        {
          const auto &[solver, u, r] = tasks[t];
          const Work work            = is_automatic ?
                                         solver.solve_by_best_method(u, r) :
                                         solver.solve(settings.iteration, u, r);
          potentials.iterations =
            std::max(potentials.iterations, work.iterations);
          potentials.relative_residual =
            std::max(potentials.relative_residual,
                     relative(work.residual, solved[t].load_norm));
          potentials.reached = potentials.reached && work.reached;
        }
      return solved;
    }

    const Level          &level;
    const Poles          &poles;
    const SolverSettings &settings;
    const SystemMatrix    matrix;
    const PointValues     electrodes;

    /// With the residual r of A's field, u_A(M) + u_M . r errs only by the
    /// product of two small errors. For u_M, the level below is good enough.
    const bool is_corrected;

  private:
    const bool is_rough;

    /// With its guess, and with its load in the place of the residual.
    Pole predict(const std::size_t electrode) const
    {
      const std::deque<LevelSolution> &below = poles.kept[electrode];
      Pole                             pole{electrode,
                {level, below.empty() ? nullptr : &below.back(), {}},
                Vector::zeros(level.space())};
      pole.field.u =
        Prediction(pole.field, settings.initial_guess).interpolated();
      fill(pole.field.u, matrix.a.fixed_nodes(), 0);

      std::vector<double> currents(electrodes.size);
      currents[electrode] = poles.survey.current;
      electrodes.add_loads(currents, 1, pole.residual);
      if (matrix.floating_parts.any())
        matrix.floating_parts.project(pole.residual);
      pole.load_norm = l2_norm(pole.residual);
      return pole;
    }

    /// Turns the load of a predicted pole into its residual.
    Goal start(Pole &pole) const
    {
      Goal goal;
      goal.first_residual =
        matrix.a.residual_norm(&pole.residual, pole.residual, pole.field.u);
      goal.residual        = std::max(tolerance() * pole.load_norm,
                                      round_off_residual(matrix.a, pole.field.u));
      goal.most_iterations = settings.maximum_iterations;
      goal.is_repeated     = true;
      goal.is_stopped      = [this] { return poles.observer.is_stopped(); };
      return goal;
    }

    double tolerance() const
    {
      // A reading may be a thousandth of its potentials, and needs six digits
      // itself.
      constexpr double without_correction = 1e-9;

      // About one cycle of multigrid after the guess, or three or four.
      const double with_correction = is_rough ? 0.1 : 1e-3;
      return settings.tolerance.value_or(
        is_corrected && !poles.survey.has_sensitivities ? with_correction :
                                                          without_correction);
    }
  };

  Poles::Poles(const Survey  &survey,
               const Problem &ground,
               const Pairs   &pairs,
               Hierarchy     &hierarchy,
               Observer      &observer)
    : survey(survey)
    , ground(ground)
    , pairs(pairs)
    , hierarchy(hierarchy)
    , observer(observer)
    , is_source(survey.sources())
    , pairs_of(is_source.size())
    , kept(is_source.size())
  {
    for (std::size_t p = 0; p < pairs.all.size(); ++p)
      for (const std::size_t electrode : pairs.all[p])
        pairs_of[electrode].push_back(p);
  }

  // A quartic spans a cell of two levels below, which must not reach over a
  // jump of an array.
  unsigned int Poles::depth_on(const unsigned int level) const
  {
    unsigned int resolved = 0;
    for (const Field &field : ground.equation.diffusion)
      resolved = std::max(
        resolved, ground.domain.level_of_constancy(field.formula).value_or(0));
    return std::min(level - std::min(level, resolved), 2U);
  }

  std::vector<const Vector *> Poles::fields(const unsigned int level) const
  {
    std::vector<const Vector *> all(kept.size());
    for (std::size_t e = 0; e < kept.size(); ++e)
      all[e] = is_solved(e, level) ? &kept[e].at(level).u : nullptr;
    return all;
  }

  void Poles::read(const Solver &solver,
                   const Pole   &pole,
                   Potentials   &potentials) const
  {
    const unsigned int        number = solver.level.number;
    const std::vector<double> values = solver.electrodes.of(pole.field.u);
    const Vector              residual =
      solver.is_corrected ? solver.level.restrict(pole.residual) : Vector();
    for (const std::size_t p : pairs_of[pole.electrode])
      {
        const std::size_t other =
          pairs.all[p][0] + pairs.all[p][1] - pole.electrode;
        const double share = is_solved(other, number) ? 0.5 : 1;
        const double correction =
          solver.is_corrected ?
            dot(kept[other][number - 1].u, residual) / survey.current :
            0;
        potentials.values[p] += share * (values[other] + correction);
        potentials.corrections[p] += share * correction;
      }
  }

  std::optional<Poles::Potentials> Poles::solve(const unsigned int number,
                                                const Manner       manner)
  {
    EXCMG_ASSERT(number == n_kept, "Levels come in turn.");
    const bool        keeps = manner == Manner::to_keep;
    const Solver      solver(*this, hierarchy.level(number), manner);
    Potentials        potentials{std::vector<double>(pairs.all.size()),
                          std::vector<double>(pairs.all.size())};
    const std::string purpose =
      fmt::format("solving the poles on level {}", number);
    for (std::size_t next = 0; next < kept.size();)
      {
        observer.stepped_on_trial(purpose.c_str(),
                                  static_cast<double>(next) /
                                    static_cast<double>(kept.size()));
        std::vector<std::size_t> sources;
        for (; next < kept.size() && sources.size() < Survey::poles_at_once;
             ++next)
          if (is_solved(next, number))
            sources.push_back(next);
        std::deque<Pole> solved = solver.solve(sources, potentials);
        if (observer.is_stopped())
          return std::nullopt;
        for (Pole &pole : solved)
          {
            read(solver, pole, potentials);
            if (keeps)
              kept[pole.electrode].push_back(std::move(pole.field));
          }
      }
    n_kept += keeps ? 1 : 0;
    return potentials;
  }
} // namespace excmg
