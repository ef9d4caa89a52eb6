#include <excmg/base/messages.h>
#include <excmg/driver/solve.h>
#include <excmg/jobs/job.h>
#include <excmg/output/checkpoint/checkpoint_file.h>
#include <excmg/output/npy.h>
#include <excmg/output/results_json.h>
#include <excmg/output/survey/survey_files.h>
#include <excmg/output/vtu.h>
#include <excmg/studies/effective_study.h>
#include <excmg/studies/survey/survey_study.h>

namespace excmg
{
  namespace
  {
    /// What tells a run's solutions apart: "x" for a direction.
    std::vector<std::string> directions_of(const Problem &problem)
    {
      if (!problem.effective)
        return {""};
      std::vector<std::string> all;
      for (const unsigned int axis : problem.effective->directions)
        all.push_back(name_of_axis(axis));
      return all;
    }

    std::string suffix_of(const std::string &direction)
    {
      return direction.empty() ? "" : "-" + direction;
    }

    /// All that a run may write beside its parameters.
    std::vector<std::string> planned_files(const Problem     &problem,
                                           const unsigned int n_ranks)
    {
      std::vector<std::string> names;
      if (problem.time)
        names = TimeSeries::planned_files(problem, n_ranks);
      if (problem.time && problem.output.checkpoint_interval)
        names.emplace_back(CheckpointFile::name);
      for (const std::string &direction : directions_of(problem))
        {
          if (problem.output.vtu && !problem.time)
            for (const std::string &name :
                 vtu_files("solution" + suffix_of(direction), n_ranks))
              names.push_back(name);
          if (problem.output.npy)
            names.push_back("u" + suffix_of(direction) + ".npy");
        }
      if (problem.survey)
        names.insert(names.end(), {"survey.csv", "predicted.dat"});
      if (problem.survey && problem.survey->has_sensitivities)
        names.emplace_back("sensitivities.npy");
      names.emplace_back("results.json");
      return names;
    }

    /// Passes on all that it hears, and writes the files.
    class Runner : public Observer
    {
    public:
      Runner(const Problem      &problem,
             const Job          &job,
             const Communicator &communicator,
             Observer           &listener)
        : problem(problem)
        , job(job)
        , communicator(communicator)
        , listener(listener)
      {
        EXCMG_ASSERT(job.output || !job.resumes,
                     "A checkpoint lies in a folder.");
        if (job.output && (problem.time || job.resumes))
          checkpoint.emplace(problem, *job.output, job.resumes, communicator);
        if (job.output)
          folder.emplace(*job.output, problem,
                         planned_files(problem, communicator.size()),
                         communicator);
      }

      FinishedJob run();

    private:
      void level_started(const unsigned int number,
                         const double       unknowns) override
      {
        listener.level_started(number, unknowns);
      }
      void iterated(const unsigned int iterations,
                    const double       residual) override
      {
        listener.iterated(iterations, residual);
      }
      void level_solved(const LevelResult &result) override
      {
        listener.level_solved(result);
      }
      void warned(const std::string &text) override { listener.warned(text); }
      void stepped_on_trial(const char  *purpose,
                            const double share_done) override
      {
        listener.stepped_on_trial(purpose, share_done);
      }
      bool is_stopped() override { return listener.is_stopped(); }

      Checkpoints *checkpoints() override
      {
        return checkpoint ? &*checkpoint : nullptr;
      }

      void steps_started(const std::size_t n_steps) override
      {
        listener.steps_started(n_steps);
        if (folder)
          checkpoint->write_beside(series.emplace(problem, *folder), *folder);
      }

      void resumed(const std::size_t n_steps, const double t) override
      {
        listener.resumed(n_steps, t);
        series->go_on_from(checkpoint->frames);
      }

      void stepped(const StepResult &step) override
      {
        listener.stepped(step);
        if (series)
          series->add_step(step);
      }

      void frame_reached(const double   t,
                         const Stages  &stages,
                         const Problem &now) override
      {
        if (series && problem.output.vtu)
          series->add_frame(t, OutputFields(stages, now));
      }

      Results solve();
      void    write_survey(const SurveyResults &results);
      void hand_out(const std::function<std::unique_ptr<Fields>()> &make_fields,
                    const std::string                              &direction);

      const Problem     &problem;
      const Job         &job;
      const Communicator communicator;
      Observer          &listener;

      std::optional<CheckpointFile> checkpoint;
      std::optional<OutputFolder>   folder;
      std::optional<TimeSeries>     series;
      std::vector<std::string>      files;
    };

    void Runner::hand_out(
      const std::function<std::unique_ptr<Fields>()> &make_fields,
      const std::string                              &direction)
    {
      const bool writes_vtu = folder && problem.output.vtu && !problem.time;
      const bool writes_npy = folder && problem.output.npy;
      if (!writes_vtu && !writes_npy && !job.use_fields)
        return;
      const std::unique_ptr<Fields> fields = make_fields();
      if (writes_vtu)
        files.push_back(
          write_vtu(*fields, *folder, "solution" + suffix_of(direction)));
      if (writes_npy)
        files.push_back(write_npy(*fields, problem.domain, *folder,
                                  "u" + suffix_of(direction) + ".npy"));
      if (job.use_fields)
        job.use_fields(*fields, direction);
    }

    void Runner::write_survey(const SurveyResults &results)
    {
      const Survey &survey = *problem.survey;
      const auto    write =
        [&](const char                                *name,
            const std::function<void(std::ostream &)> &content) {
          files.emplace_back(name);
          if (communicator.rank() == 0)
            folder->write(name, content);
        };
      write("survey.csv", [&](std::ostream &out) {
        write_survey_table(survey, results, out);
      });
      write("predicted.dat",
            [&](std::ostream &out) { write_predicted(survey, results, out); });
      const Index &cells = survey.stated_cells;
      if (survey.has_sensitivities)
        write("sensitivities.npy", [&](std::ostream &out) {
          write_npy({static_cast<std::int64_t>(results.resistance.size()),
                     cells[0], cells[1], cells[2]},
                    results.sensitivities, out);
        });
    }

    Results Runner::solve()
    {
      if (problem.survey)
        return run_survey(problem, communicator, *this);
      if (problem.effective)
        {
          const EffectiveStudy study(problem, communicator, *this);
          for (const unsigned int axis : problem.effective->directions)
            hand_out([&] { return study.fields(axis); }, name_of_axis(axis));
          return study.results();
        }
      const Solution solution(problem, communicator, *this);
      if (series)
        files = series->files();
      hand_out(
        [&] { return std::make_unique<OutputFields>(solution.fields()); }, "");
      return solution.results();
    }

    FinishedJob Runner::run()
    {
      Results results           = solve();
      results.seconds           = communicator.max(job.watch.seconds());
      results.peak_memory_bytes = communicator.sum(peak_memory());
      if (!folder)
        return {std::move(results), {}};

      if (results.survey)
        write_survey(*results.survey);
      files.insert(files.end(), {"parameters.prm", "results.json"});
      folder->write_parameters();
      if (communicator.rank() == 0)
        folder->write("results.json",
                      [&](std::ostream &out) { out << to_json(results); });
      folder->publish();
      for (std::string &file : files)
        file = (folder->path / file).string();
      return {std::move(results), files};
    }
  } // namespace

  FinishedJob run_job(const Problem      &problem,
                      const Job          &job,
                      const Communicator &communicator,
                      Observer           &observer)
  {
    return Runner(problem, job, communicator, observer).run();
  }

  void check_job(const Problem      &problem,
                 const Job          &job,
                 const Communicator &communicator,
                 Observer           &observer)
  {
    if (job.resumes)
      {
        const CheckpointFile checkpoint(problem, job.output.value(), true,
                                        communicator);
        observer.resumed(checkpoint.saved->n_taken, checkpoint.saved->time());
      }
    (problem.survey    ? check_survey :
     problem.effective ? EffectiveStudy::check :
                         check)(problem, communicator, observer);
  }
} // namespace excmg
