#include <excmg/base/machine/cores.h>
#include <excmg/base/machine/interrupt.h>
#include <excmg/base/messages.h>
#include <excmg/driver/memory.h>
#include <excmg/driver/solve.h>
#include <excmg/input/prm/read_problem.h>
#include <excmg/output/npy.h>
#include <excmg/output/results_json.h>
#include <excmg/output/screen.h>
#include <excmg/output/time_series.h>
#include <excmg/output/vtu.h>
#include <excmg/problem/mesh/curvature.h>
#include <excmg/program/run.h>
#include <excmg/studies/effective_study.h>

#include <unistd.h>

#include <iostream>

namespace excmg
{
  namespace
  {
    /// The screen, and in time the files that are written as the run goes.
    class Reporter : public Screen
    {
    public:
      using Screen::Screen;

      void write_to(OutputFolder &output, const Problem &solved)
      {
        folder  = &output;
        problem = &solved;
      }

      void steps_started(const std::size_t n_steps) override
      {
        Screen::steps_started(n_steps);
        series.emplace(*problem, *folder);
      }

      void stepped(const StepResult &step) override
      {
        Screen::stepped(step);
        series->add_step(step);
      }

      void frame_reached(const double   t,
                         const Stages  &stages,
                         const Problem &now) override
      {
        if (problem->output.vtu)
          series->add_frame(t, OutputFields(stages, now));
      }
      bool is_stopped() override
      {
        return is_interrupted(folder->communicator);
      }

      std::optional<TimeSeries> series;

    private:
      OutputFolder  *folder  = nullptr;
      const Problem *problem = nullptr;
    };

    ExitStatus check_only(const Problem      &problem,
                          const Communicator &communicator,
                          Screen             &screen)
    {
      const double       held   = communicator.sum(resident_memory());
      const unsigned int finest = finest_level_in_memory(problem, communicator);
      (problem.effective ? EffectiveStudy::check : check)(problem, communicator,
                                                          screen);
      for (unsigned int level = 0; level <= finest; ++level)
        screen.show_planned_level(
          level, problem.domain.n_nodes(level),
          held + memory_needed(problem, level, communicator.size()));
      return ExitStatus::solved;
    }

    /// What tells the files of a run's solutions apart: "-x" for a direction.
    std::vector<std::string> suffixes(const Problem &problem)
    {
      if (!problem.effective)
        return {""};
      std::vector<std::string> all;
      for (const unsigned int axis : problem.effective->directions)
        all.push_back("-" + name_of_axis(axis));
      return all;
    }

    /// All that a run may write beside its parameters.
    std::vector<std::string> planned_files(const Problem     &problem,
                                           const unsigned int n_ranks)
    {
      std::vector<std::string> names;
      if (problem.time)
        names = TimeSeries::planned_files(problem, n_ranks);
      for (const std::string &suffix : suffixes(problem))
        {
          if (problem.output.vtu && !problem.time)
            for (const std::string &name :
                 vtu_files("solution" + suffix, n_ranks))
              names.push_back(name);
          if (problem.output.npy)
            names.push_back("u" + suffix + ".npy");
        }
      names.emplace_back("results.json");
      return names;
    }

    /// Solves, writes the fields, and adds the names of their files.
    Results solve(const Problem            &problem,
                  OutputFolder             &folder,
                  Reporter                 &screen,
                  std::vector<std::string> &files)
    {
      const bool writes_vtu = problem.output.vtu && !problem.time;
      const auto write      = [&](const auto        &make_fields,
                             const std::string &suffix) {
        if (!writes_vtu && !problem.output.npy)
          return;
        const std::unique_ptr<Fields> fields = make_fields();
        if (writes_vtu)
          files.push_back(write_vtu(*fields, folder, "solution" + suffix));
        if (problem.output.npy)
          files.push_back(
                 write_npy(*fields, problem.domain, folder, "u" + suffix + ".npy"));
      };
      if (problem.effective)
        {
          const EffectiveStudy study(problem, folder.communicator, screen);
          for (std::size_t d = 0; d < problem.effective->directions.size(); ++d)
            write(
              [&] { return study.fields(problem.effective->directions[d]); },
              suffixes(problem)[d]);
          return study.results();
        }
      const Solution solution(problem, folder.communicator, screen);
      if (screen.series)
        files = screen.series->files();
      write([&] { return std::make_unique<OutputFields>(solution.fields()); },
            "");
      return solution.results();
    }

    ExitStatus solve_and_write(const Problem   &problem,
                               OutputFolder    &folder,
                               const Stopwatch &watch,
                               Reporter        &screen)
    {
      screen.write_to(folder, problem);
      catch_interrupts();
      const Communicator      &communicator = folder.communicator;
      std::vector<std::string> files;
      Results                  results = solve(problem, folder, screen, files);
      results.seconds                  = communicator.max(watch.seconds());
      results.peak_memory_bytes        = communicator.sum(peak_memory());
      files.insert(files.end(), {"parameters.prm", "results.json"});
      folder.write_parameters();
      if (communicator.rank() == 0)
        folder.write("results.json",
                     [&](std::ostream &out) { out << to_json(results); });
      folder.publish();

      for (std::string &file : files)
        file = (folder.path / file).string();
      screen.show_summary(results, files);
      return results.converged ? ExitStatus::solved : ExitStatus::fell_short;
    }
  } // namespace

  ExitStatus run(const Options &options, const Communicator &communicator)
  {
    const Stopwatch watch;
    std::ostream    nowhere(nullptr);
    const bool      speaks = communicator.rank() == 0;
    std::ostream   &errors = speaks ? std::cerr : nowhere;
    Reporter screen(speaks && !options.quiet ? std::cout : nowhere, errors,
                    isatty(STDOUT_FILENO) != 0);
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
        Problem                     problem;
        communicator.together(
          [&] { problem = read_problem(file, options.overrides); });
        const auto [lower, upper] = problem.domain.mesh().bounds();
        screen.show_note(fmt::format("The mesh reaches from {} to {}{}.",
                                     to_string(lower, problem.domain.dim()),
                                     to_string(upper, problem.domain.dim()),
                                     problem.domain.is_axisymmetric ?
                                       ", and turns about the y axis" :
                                       ""));
        if (!problem.image_note.empty())
          screen.show_note(problem.image_note);
        if (const Curvature *curvature = problem.domain.mesh().curvature();
            curvature != nullptr && !curvature->summary.empty())
          screen.show_note(curvature->summary);
        if (options.check)
          return check_only(problem, communicator, screen);
        OutputFolder folder(
          options.output.empty() ? "output" / file.stem() : options.output,
          problem, planned_files(problem, communicator.size()), communicator);
        return solve_and_write(problem, folder, watch, screen);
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
