#include <excmg/base/machine/resources.h>
#include <excmg/driver/memory.h>
#include <excmg/driver/solve.h>
#include <excmg/problem/analysis/cell_centers.h>
#include <excmg/studies/effective_study.h>
#include <excmg/studies/voxel_fields.h>

#include <cstring>

namespace excmg
{
  namespace
  {
    /// Passes on the iterations of one rank. To stop is a decision of all, so
    /// among several it goes on.
    class LoneObserver : public Observer
    {
    public:
      LoneObserver(Observer &observer, const Communicator &communicator)
        : observer(observer)
        , may_stop(communicator.size() == 1)
      {
      }

      void iterated(const unsigned int iterations,
                    const double       relative_residual) override
      {
        observer.iterated(iterations, relative_residual);
      }
      bool is_stopped() override { return may_stop && observer.is_stopped(); }

    private:
      Observer  &observer;
      const bool may_stop;
    };

    /// Gives all ranks what the first has found.
    void share(const Communicator &communicator,
               EffectiveLevel     &level,
               std::string        &shortfall)
    {
      static_assert(std::is_trivially_copyable_v<EffectiveLevel>);
      const std::string bytes = communicator.join(
        communicator.rank() == 0 ?
          std::string(reinterpret_cast<const char *>(&level), sizeof(level)) +
            shortfall :
          "");
      std::memcpy(&level, bytes.data(), sizeof(level));
      shortfall = bytes.substr(sizeof(level));
    }
  } // namespace

  EffectiveStudy::EffectiveStudy(const Problem      &problem,
                                 const Communicator &communicator,
                                 Observer           &observer)
    : problem(problem)
    , communicator(communicator)
    , observer(observer)
    , quantities(problem)
    , lone_observer(std::make_unique<LoneObserver>(observer, communicator))
  {
    const unsigned int finest = finest_level_in_memory(problem, communicator);
    for (const std::string &text :
         outcome.warnings = quantities.warnings(finest))
      observer.warned(text);
    potentials = problem.solver.engine == Engine::voxels ?
                   voxel_potentials(problem, *lone_observer) :
                   cascadic_potentials(problem, communicator, observer);

    // No level of a domain with a flaw has a bar, but three give users
    // something to look at.
    const unsigned int last =
      problem.solver.has_target() && problem.domain.flaw ?
        std::min(finest, 2U) :
        finest;
    do
      solve_level(levels.size());
    while (levels.size() <= last && !meets_target() && !observer.is_stopped());

    if (observer.is_stopped())
      fall_short(fmt::format("The run was stopped on level {}. Its bounds "
                             "hold, but they may be wide.",
                             levels.size() - 1));
    else if (problem.solver.has_target() && !meets_target())
      fall_short(problem.domain.flaw ?
                   "No level can meet the target without error bars. Mend what "
                   "the warnings above name." :
                   target_shortfall(problem, last));
    warn_of_wide_bounds();
    describe_run(problem, communicator, outcome);
  }

  std::vector<Axes> EffectiveStudy::matrices() const
  {
    std::vector<Axes> sets;
    for (const unsigned int axis : problem.effective->directions)
      if (quantities.has_path(axis))
        (sets.empty() || !problem.domain.is_periodic() ? sets.emplace_back() :
                                                         sets.back())
          .push_back(axis);
    return sets;
  }

  void EffectiveStudy::solve_level(const unsigned int number)
  {
    const Stopwatch watch;
    observer.level_started(number, problem.domain.n_nodes(number));
    EffectiveLevel &level = levels.emplace_back();
    if (problem.effective->first_bounded_level.value_or(number + 1) <= number)
      level.below.emplace();
    std::string shortfall;
    for (const Axes &axes : matrices())
      solve(number, axes, level, shortfall);
    share(communicator, level, shortfall);

    LevelResult &row = outcome.levels.emplace_back(level.energies.row);
    row.number       = number;
    row.unknowns     = problem.domain.n_nodes(number);
    row.relative_gap = quantities.relative_gap(level);
    row.seconds      = watch.seconds();
    observer.level_solved(row);
    outcome.minimum   = level.energies.range[0];
    outcome.maximum   = level.energies.range[1];
    outcome.effective = quantities.of(levels);
    if (!shortfall.empty() && !observer.is_stopped())
      fall_short(fmt::format("On level {}, {}.", number, shortfall));
  }

  void EffectiveStudy::solve(const unsigned int number,
                             const Axes        &axes,
                             EffectiveLevel    &level,
                             std::string       &shortfall)
  {
    Potentials::Below below;
    communicator.together([&] {
      if (!level.below || communicator.rank() > 0)
        return;
      below.cells = std::make_shared<voxels::PathCells>(problem, number, axes);
      below.bound = voxels::lower_bound(*below.cells, problem.solver,
                                        *lone_observer, shortfall);
    });
    const Energies own = potentials->solve(number, axes, below, shortfall);

    level.energies.row   = own.row;
    level.energies.range = own.range;
    for (const unsigned int a : axes)
      {
        level.energies.products[a] = own.products[a];
        level.energies.excess[a]   = own.excess[a];
        level.energies.mean_diffusion[a] =
          below.cells ? below.cells->mean_diffusion[a] : own.mean_diffusion[a];
        if (level.below)
          {
            level.below->two_point[a] = below.bound.two_point[a];
            level.below->form[a]      = below.bound.form[a];
            level.below->diagonal[a]  = below.bound.diagonal[a];
          }
      }
  }

  bool EffectiveStudy::meets_target() const
  {
    const std::optional<double> &target = problem.solver.target_relative_error;
    const Axes                  &axes   = problem.effective->directions;
    return target &&
           std::all_of(axes.begin(), axes.end(), [&](const unsigned int axis) {
             const Quantity &entry = outcome.effective->diffusion.at(
               name_of_axis(axis) + name_of_axis(axis));
             return entry.uncertainty.value_or(INFINITY) <=
                    *target * entry.best;
           });
  }

  void EffectiveStudy::warn_of_wide_bounds()
  {
    // Past this ratio, their mean does not even tell the order of magnitude.
    constexpr double wide = 100;
    for (const auto &[name, entry] : outcome.effective->diffusion)
      if (name[0] == name[1] && entry.lower &&
          entry.upper > wide * *entry.lower)
        return observer.warned(outcome.warnings.emplace_back(fmt::format(
          "The bounds of effective {} are more than {:g} times apart, so heed "
          "them and not their mean. At a high contrast, "
          "good conductors that touch only at edges or corners cause that, and "
          "refining helps slowly.",
          name, wide)));
  }

  void EffectiveStudy::fall_short(const std::string &text)
  {
    outcome.converged = false;
    observer.warned(outcome.warnings.emplace_back(text));
  }

  std::unique_ptr<Fields> EffectiveStudy::fields(const unsigned int axis) const
  {
    return quantities.has_path(axis) ? potentials->fields(axis) :
                                       empty_fields(problem, levels.size() - 1);
  }

  void EffectiveStudy::check(const Problem      &problem,
                             const Communicator &communicator,
                             Observer           &observer)
  {
    for (const std::string &text : EffectiveQuantities(problem).warnings(
           finest_level_in_memory(problem, communicator)))
      observer.warned(text);
    if (problem.solver.engine == Engine::voxels)
      sample_cell_centers(problem.domain, 0, problem.equation.coefficients(),
                          [](std::int64_t, Sampler &) {});
    else
      excmg::check(problem, communicator, observer);
  }
} // namespace excmg
