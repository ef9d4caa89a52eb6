#include <excmg/base/machine/cores.h>
#include <excmg/base/machine/interrupt.h>
#include <excmg/base/messages.h>
#include <excmg/driver/memory.h>
#include <excmg/input/prm/read_problem.h>
#include <excmg/jobs/preview.h>
#include <excmg/jobs/sweep.h>
#include <excmg/output/screen.h>
#include <excmg/problem/mesh/curvature.h>
#include <excmg/program/run.h>

#include <unistd.h>

#include <iostream>

namespace excmg
{
  namespace
  {
    /// A screen that also hears the signals to stop.
    class Terminal : public Screen
    {
    public:
      Terminal(std::ostream       &out,
               std::ostream       &errors,
               const Communicator &communicator)
        : Screen(out, errors, isatty(STDOUT_FILENO) != 0)
        , out(out)
        , communicator(communicator)
      {
      }

      bool is_stopped() override { return is_interrupted(communicator); }

      std::ostream      &out;
      const Communicator communicator;
    };

    void show_mesh(const Problem &problem, Screen &screen)
    {
      const Domain &domain      = problem.domain;
      const auto [lower, upper] = domain.mesh().bounds();
      screen.show_note(fmt::format(
        "The mesh reaches from {} to {}{}.", to_string(lower, domain.dim()),
        to_string(upper, domain.dim()),
        domain.is_axisymmetric ? ", and turns about the y axis" : ""));
      if (!problem.image_note.empty())
        screen.show_note(problem.image_note);
      if (const Curvature *curvature = domain.mesh().curvature();
          curvature != nullptr && !curvature->summary.empty())
        screen.show_note(curvature->summary);
    }

    /// The ranks @p held so many bytes before anything was checked.
    void show_planned_levels(const Problem &problem,
                             const double   held,
                             Terminal      &terminal)
    {
      const Communicator &ranks = terminal.communicator;
      terminal.clear_progress();
      for (unsigned int level  = 0,
                        finest = finest_level_in_memory(problem, ranks);
           level <= finest; ++level)
        terminal.show_planned_level(
          level, n_unknowns(problem, level),
          held + memory_needed(problem, level, ranks.size()));
    }

    ExitStatus run_one(const Problem &problem,
                       const Options &options,
                       const Job     &job,
                       Terminal      &terminal)
    {
      const Communicator &ranks = terminal.communicator;
      show_mesh(problem, terminal);
      if (options.preview)
        {
          for (const std::string &warning : problem.warnings)
            terminal.warned(warning);
          ranks.together([&] {
            if (ranks.rank() == 0)
              terminal.show_files(write_preview(problem, job.output.value()));
          });
          return ExitStatus::solved;
        }
      if (options.check)
        {
          const double held = ranks.sum(resident_memory());
          check_job(problem, job, ranks, terminal);
          show_planned_levels(problem, held, terminal);
          return ExitStatus::solved;
        }

      catch_interrupts();
      const auto [results, files] = run_job(problem, job, ranks, terminal);
      terminal.show_summary(results, files);
      return results.converged ? ExitStatus::solved : ExitStatus::fell_short;
    }

    ExitStatus run_sweep(const Sweep   &sweep,
                         const Options &options,
                         const Job     &job,
                         Terminal      &terminal)
    {
      catch_interrupts();
      const double held = terminal.communicator.sum(resident_memory());
      {
        const Problem largest = sweep.check(job, terminal);
        terminal.clear_progress();
        show_mesh(largest, terminal);
        if (options.check)
          {
            terminal.show_note(fmt::format(
              "All {} points are in order. The largest has these levels.",
              sweep.size()));
            show_planned_levels(largest, held, terminal);
            return ExitStatus::solved;
          }
      }

      const bool has_converged = sweep.run(job, terminal, terminal.out);
      terminal.out << fmt::format("\n{} in {:.2f} s.\n",
                                  has_converged ? "Solved" : "Stopped short",
                                  job.watch.seconds());
      terminal.show_files({(*job.output / "sweep.csv").string(),
                           (*job.output / "results.json").string()});
      return has_converged ? ExitStatus::solved : ExitStatus::fell_short;
    }
  } // namespace

  ExitStatus run(const Options &options, const Communicator &communicator)
  {
    Job           job;
    std::ostream  nowhere(nullptr);
    const bool    speaks = communicator.rank() == 0;
    std::ostream &errors = speaks ? std::cerr : nowhere;
    Terminal      screen(speaks && !options.quiet ? std::cout : nowhere, errors,
                    communicator);
    try
      {
        unbind_this_thread();
        agree_on_instruction_set(communicator);
        const unsigned int cores = available_threads(communicator);
        set_n_threads(std::min(cores, options.threads.value_or(cores)));

        // A shell completes the name of a folder with a slash.
        const std::filesystem::path file = options.file.has_filename() ?
                                             options.file :
                                             options.file.parent_path();
        job.output =
          options.output.empty() ? "output" / file.stem() : options.output;
        job.resumes = options.resume;
        if (!options.sweeps.empty())
          return run_sweep(
            {file, options.overrides, options.sweeps, communicator}, options,
            job, screen);
        Problem problem;
        communicator.together(
          [&] { problem = read_problem(file, options.overrides); });
        return run_one(problem, options, job, screen);
      }
    catch (const InputError &error)
      {
        screen.clear_progress();
        errors << error.what() << std::endl;
        return ExitStatus::refused;
      }
    catch (const Interrupted &error)
      {
        screen.clear_progress();
        errors << error.what() << std::endl;
        return ExitStatus::failed;
      }
    catch (const std::exception &error)
      {
        // Other ranks may be waiting for this one, and cannot be told why.
        screen.clear_progress();
        std::cerr << "excmg: "
                  << (dynamic_cast<const std::bad_alloc *>(&error) != nullptr ?
                        "Out of memory. Use fewer refinements." :
                        error.what())
                  << std::endl;
        if (communicator.size() > 1)
          MPI_Abort(communicator.get(), static_cast<int>(ExitStatus::failed));
        return ExitStatus::failed;
      }
  }
} // namespace excmg
