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

  /// One level's matrix, and the electrodes on it.
  class Poles::Solver
  {
  public:
    Solver(const Poles &poles, const Level &level, const Manner manner)
      : poles(poles)
      , settings(poles.ground.solver)
      , matrix(level, poles.ground.equation, nullptr)
      , electrodes(level, poles.survey.places, poles.depth_on(level.number))
      , is_corrected(level.number > 0 &&
                     poles.is_source == poles.survey.is_used)
      , is_rough(manner == Manner::rough)
    {
    }

    /// Improves the guess @p u, and returns its residual.
    Vector
    solve(const std::size_t electrode, Vector &u, Potentials &potentials) const
    {
      std::vector<double> currents(electrodes.size);
      currents[electrode] = poles.survey.current;
      Vector r            = Vector::zeros(u.space());
      electrodes.add_loads(currents, 1, r);
      if (matrix.floating_parts.any())
        matrix.floating_parts.project(r);
      const double load = l2_norm(r);

      Goal goal;
      goal.first_residual = matrix.a.residual_norm(&r, r, u);
      goal.residual =
        std::max(tolerance() * load, round_off_residual(matrix.a, u));
      goal.most_iterations = settings.maximum_iterations;
      goal.is_repeated     = true;
      goal.is_stopped      = [&] { return poles.observer.is_stopped(); };
      LinearSolver solver(matrix, settings, goal);
      const Work   work     = settings.iteration == Iteration::automatic ?
                                solver.solve_by_best_method(u, r) :
                                solver.solve(settings.iteration, u, r);
      potentials.iterations = std::max(potentials.iterations, work.iterations);
      potentials.relative_residual =
        std::max(potentials.relative_residual, relative(work.residual, load));
      potentials.reached = potentials.reached && work.reached;
      return r;
    }

    const Poles          &poles;
    const SolverSettings &settings;
    const SystemMatrix    matrix;
    const PointValues     electrodes;

    /// With the residual r of A's field, u_A(M) + u_M . r errs only by the
    /// product of two small errors. For u_M, the level below is good enough.
    const bool is_corrected;

  private:
    const bool is_rough;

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
    , kept(is_source.size())
  {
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

  std::optional<Poles::Potentials> Poles::solve(const unsigned int number,
                                                const Manner       manner)
  {
    EXCMG_ASSERT(number == n_kept, "Levels come in turn.");
    const bool keeps = manner == Manner::to_keep;

    const Level                          &level = hierarchy.level(number);
    const Solver                          solver(*this, level, manner);
    std::vector<std::vector<std::size_t>> pairs_of(kept.size());
    for (std::size_t p = 0; p < pairs.all.size(); ++p)
      for (const std::size_t electrode : pairs.all[p])
        pairs_of[electrode].push_back(p);

    Potentials        potentials{std::vector<double>(pairs.all.size()),
                          std::vector<double>(pairs.all.size())};
    const std::string purpose =
      fmt::format("solving the poles on level {}", number);
    for (std::size_t e = 0; e < kept.size(); ++e)
      if (is_solved(e, number))
        {
          observer.stepped_on_trial(purpose.c_str(),
                                    static_cast<double>(e) /
                                      static_cast<double>(kept.size()));
          LevelSolution pole{
            level, number > 0 ? &kept[e][number - 1] : nullptr, {}};
          pole.u = Prediction(pole, ground.solver.initial_guess).interpolated();
          fill(pole.u, solver.matrix.a.fixed_nodes(), 0);
          Vector residual = solver.solve(e, pole.u, potentials);
          if (observer.is_stopped())
            return std::nullopt;

          const std::vector<double> values = solver.electrodes.of(pole.u);
          if (solver.is_corrected)
            residual = level.restrict(residual);
          for (const std::size_t p : pairs_of[e])
            {
              const std::size_t other = pairs.all[p][0] + pairs.all[p][1] - e;
              const double      share = is_solved(other, number) ? 0.5 : 1;
              const double      correction =
                solver.is_corrected ?
                       dot(kept[other][number - 1].u, residual) / survey.current :
                       0;
              potentials.values[p] += share * (values[other] + correction);
              potentials.corrections[p] += share * correction;
            }
          if (keeps)
            kept[e].push_back(std::move(pole));
        }
    n_kept += keeps ? 1 : 0;
    return potentials;
  }
} // namespace excmg
