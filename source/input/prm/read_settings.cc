#include <excmg/base/text.h>
#include <excmg/input/prm/read_settings.h>

#include <limits>

namespace excmg
{
  namespace
  {
    Engine read_engine(const Entry &entry, const Domain &domain)
    {
      const std::size_t choice = entry.choice(
        {"automatic", "lattice", "assembled", "voxels", "patches"});
      if (choice == 0)
        return domain.box() != nullptr ? Engine::lattice : Engine::patches;
      const auto engine = static_cast<Engine>(choice - 1);
      if (engine == Engine::lattice && domain.box() == nullptr)
        refuse(entry.origin(), "the lattice engine solves on boxes only. "
                               "Choose patches or assembled for this mesh.");
      return engine;
    }

    void read_steps(const sections::Solver &section,
                    const Names            &constants,
                    const unsigned int      n_levels,
                    SolverSettings         &settings,
                    Warnings               &warnings)
    {
      settings.steps  = section.steps.counts(constants, 0);
      settings.growth = section.growth.positive_number(constants);
      if (section.schedule.is_set())
        {
          settings.schedule = static_cast<Schedule>(
            1 +
            section.schedule.choice({"geometric", "economical", "parabolic"}));
          if (settings.schedule == Schedule::parabolic)
            section.growth.warn_if_set(warnings, "in the parabolic Schedule");
          if (settings.steps.size() != 1)
            refuse(section.steps.origin(), "a Schedule needs one number here: "
                                           "the steps on the finest level.");
        }
      else
        section.growth.warn_if_set(warnings, "without a Schedule");

      if (!settings.steps.empty())
        section.tolerance.warn_if_set(warnings,
                                      "on the levels that take Steps");

      const unsigned int n_iterated =
        n_levels - std::min(n_levels, settings.exact_levels);
      if (settings.steps.size() > 1 && settings.steps.size() != n_iterated)
        refuse(section.steps.origin(),
               "it has {} counts, but {} of the {} levels are iterated. Give "
               "one count for each, or one for all.",
               settings.steps.size(), n_iterated, n_levels);
    }

    SolverSettings read_solver(const sections::Solver &section,
                               const Names            &constants,
                               const Problem          &problem,
                               Warnings               &warnings)
    {
      SolverSettings settings;
      settings.engine = read_engine(section.engine, problem.domain);
      settings.initial_guess =
        static_cast<InitialGuess>(section.initial_guess.choice(
          {"extrapolated", "serendipity", "quadratic", "linear", "zero"}));
      settings.iteration    = static_cast<Iteration>(section.iteration.choice(
           {"automatic", "CG", "Jacobi-CG", "multigrid-CG", "AMG-CG", "Richardson",
            "Jacobi", "Gauss-Seidel", "V-cycle", "W-cycle"}));
      settings.exact_levels = section.exact_levels.count(constants, 0);
      settings.maximum_iterations =
        section.maximum_iterations.count(constants, 1);

      const std::vector<unsigned int> sweeps =
        section.smoothing_steps.counts(constants, 0);
      if (sweeps.empty() || sweeps.size() > 2 ||
          sweeps.front() + sweeps.back() == 0)
        refuse(section.smoothing_steps.origin(),
               "give the sweeps before and after, at least one in all: 1, 1.");
      settings.smoothing_steps = {sweeps.front(), sweeps.back()};
      if (settings.iteration != Iteration::v_cycle &&
          settings.iteration != Iteration::w_cycle)
        section.smoothing_steps.warn_if_set(
          warnings, "unless Iteration is V-cycle or W-cycle");

      for (const auto &[entry, setting] :
           {std::pair{&section.tolerance, &settings.tolerance},
            {&section.target_error, &settings.target_error},
            {&section.target_relative_error, &settings.target_relative_error}})
        if (entry->is_set())
          *setting = entry->positive_number(constants);
      if (settings.tolerance >= 1.)
        refuse(section.tolerance.origin(),
               "it is relative to the right-hand side, so it must be below 1. "
               "Try 1e-8.");
      read_steps(section, constants, problem.refinements + 1, settings,
                 warnings);
      return settings;
    }

    OutputSettings read_output(const sections::Output &section,
                               const Names            &constants,
                               const Problem          &problem,
                               Warnings               &warnings)
    {
      std::array<bool, 3> chosen{};
      for (const std::string &word : split(section.formats.text, ','))
        chosen[section.formats.choice(word, {"vtu", "npy", "none"})] = true;
      OutputSettings settings{chosen[0], chosen[1], std::nullopt};
      if (chosen[2] == (settings.vtu || settings.npy))
        refuse(section.formats.origin(),
               "give any of vtu and npy, or none alone.");
      if (settings.npy && problem.domain.box() == nullptr)
        refuse(section.formats.origin(),
               "npy is for boxes only. Choose vtu for this mesh.");
      if (chosen[2])
        section.level.warn_if_set(warnings, "when Formats is none");

      if (same_name(section.level.text, "finest"))
        settings.level = problem.refinements;
      else if (section.level.is_set())
        {
          section.level.check_word(constants, {"automatic", "finest"});
          settings.level = section.level.count(constants, 0);
        }
      if (settings.level > problem.refinements)
        refuse(section.level.origin(), "the finest level is {}.",
               problem.refinements);

      if (const Entry &interval = section.checkpoint_interval;
          !same_name(interval.text, "none"))
        {
          interval.check_word(constants, {"none"});
          settings.checkpoint_interval = interval.number(constants);
          if (settings.checkpoint_interval < 0.)
            refuse(
              interval.origin(),
              "it is negative. Give the seconds between checkpoints, or none.");
        }
      return settings;
    }
  } // namespace

  void
  read_settings(ParameterFile &prm, const Names &constants, Problem &problem)
  {
    problem.solver = read_solver(prm.solver, constants, problem, prm.warnings);
    problem.output = read_output(prm.output, constants, problem, prm.warnings);
    if (problem.solver.schedule == Schedule::parabolic &&
        !prm.time.end.is_set())
      refuse(prm.solver.schedule.origin(),
             "parabolic is for time steps. Set Time/End, or choose geometric.");
    if (problem.solver.target_relative_error && prm.probes.empty() &&
        !prm.survey.file.is_set() && prm.boundaries.empty() &&
        prm.wells.empty() && prm.measures.empty() && prm.contacts.empty() &&
        !prm.effective.directions.is_set())
      refuse(prm.solver.target_relative_error.origin(),
             "there is no probe or inflow to apply it to. Add a Probe, or use "
             "Target error.");
  }
} // namespace excmg
