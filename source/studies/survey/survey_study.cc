#include <excmg/base/machine/interrupt.h>
#include <excmg/base/machine/resources.h>
#include <excmg/driver/memory.h>
#include <excmg/driver/solve.h>
#include <excmg/studies/survey/readings.h>
#include <excmg/studies/survey/sensitivities.h>
#include <excmg/studies/survey/survey_study.h>

namespace excmg
{
  namespace
  {
    class SurveyStudy
    {
    public:
      SurveyStudy(const Problem      &problem,
                  const Communicator &communicator,
                  Observer           &observer)
        : problem(problem)
        , survey(*problem.survey)
        , observer(observer)
        , finest(finest_level_in_memory(problem, communicator))
        , discretization(discretize(survey.ground, communicator))
        , pairs(survey.file.readings)
        , poles(
            survey, survey.ground, pairs, discretization.hierarchy(), observer)
        , readings(survey, pairs, poles)
      {
        if (survey.charged)
          charged_poles.emplace(survey, *survey.charged, pairs,
                                discretization.hierarchy(), observer);
        describe_run(problem, communicator, results);
      }

      Results run();

    private:
      /// The first two are false if they are stopped.
      bool
      solve_poles(const Level &level, Poles::Manner manner, LevelResult &row);
      bool solve_level(unsigned int number);
      bool may_meet_target(unsigned int number) const;
      bool is_done() const;

      void warn(const std::string &text)
      {
        results.warnings.push_back(text);
        observer.warned(text);
      }
      void fall_short(const std::string &text)
      {
        results.converged = false;
        warn(text);
      }

      const Problem       &problem;
      const Survey        &survey;
      Observer            &observer;
      const unsigned int   finest;
      Discretization       discretization;
      const Pairs          pairs;
      Poles                poles;
      std::optional<Poles> charged_poles;
      Readings             readings;
      Results              results;
    };

    bool SurveyStudy::solve_poles(const Level        &level,
                                  const Poles::Manner manner,
                                  LevelResult        &row)
    {
      std::optional<Poles::Potentials> plain;
      std::optional<Poles::Potentials> charged;
      try
        {
          plain = poles.solve(level.number, survey.has_sensitivities ?
                                              Poles::Manner::to_keep :
                                              manner);
          if (plain && charged_poles)
            charged = charged_poles->solve(level.number, manner);
        }
      catch (const NotPositiveDefinite &)
        {
          refuse_indefinite(survey.ground, level, true);
        }
      level.space()->release_spare();
      if (!plain || (charged_poles && !charged))
        return false;

      if (level.number == 0)
        readings.weigh_far_faces(level);
      readings.add_level(*plain, charged);
      row.iterations += plain->iterations;
      row.relative_residual = plain->relative_residual;
      if (!plain->reached || (charged && !charged->reached))
        fall_short(fmt::format(
          "On level {}, a pole has not reached its tolerance. Raise "
          "Solver/Maximum iterations, or leave Solver/Iteration automatic.",
          level.number));
      return true;
    }

    bool SurveyStudy::may_meet_target(const unsigned int number) const
    {
      // From one level to the next, a bar shrinks by 4, or at best by 16.
      constexpr double             best_gain = 10;
      const std::optional<double> &target =
        problem.solver.target_relative_error;
      const unsigned int first = readings.first_level_with_bars();
      return target && (number == first ||
                        (number > first && meets_target(results.survey.value(),
                                                        best_gain * *target)));
    }

    // A level that may be the last is first solved roughly. The bars tell
    // whether that was enough.
    bool SurveyStudy::solve_level(const unsigned int number)
    {
      const Stopwatch watch;
      observer.level_started(number, survey.ground.domain.n_nodes(number));
      const Level &level = discretization.hierarchy().level(number);
      LevelResult  row;
      row.number   = number;
      row.unknowns = level.space()->n_nodes;

      bool is_solved = false;
      if (!survey.has_sensitivities && !problem.solver.tolerance &&
          may_meet_target(number))
        {
          if (!solve_poles(level, Poles::Manner::rough, row))
            return false;
          is_solved =
            !results.converged ||
            meets_target(readings.results(),
                         problem.solver.target_relative_error.value());
          if (!is_solved)
            readings.drop_level();
        }
      if (!is_solved &&
          !solve_poles(level,
                       number == 0 || number < finest ? Poles::Manner::to_keep :
                                                        Poles::Manner::once,
                       row))
        return false;

      results.survey = readings.results();
      row.seconds    = watch.seconds();
      observer.level_solved(results.levels.emplace_back(row));
      return true;
    }

    // On a domain with a flaw no level has bars, and three give users something
    // to look at.
    bool SurveyStudy::is_done() const
    {
      const std::optional<double> &target =
        problem.solver.target_relative_error;
      return !results.converged ||
             (target && (meets_target(*results.survey, *target) ||
                         (problem.domain.flaw && results.levels.size() >= 3)));
    }

    Results SurveyStudy::run()
    {
      for (const std::string &text : problem.warnings)
        warn(text);
      for (unsigned int number = 0;
           number <= finest && (number == 0 || !is_done()); ++number)
        if (!solve_level(number))
          {
            if (number == 0)
              throw Interrupted();
            fall_short(fmt::format(
              "The run was stopped. Its results are those of level {}.",
              number - 1));
          }

      const unsigned int last  = results.levels.back().number;
      SurveyResults     &found = results.survey.value();
      for (const std::string &text : readings.warnings(found))
        warn(text);
      if (const std::optional<double> &target =
            problem.solver.target_relative_error;
          target && results.converged && !meets_target(found, *target))
        fall_short(problem.domain.flaw ?
                     "No level can meet the target without error bars. Mend "
                     "what the warnings above name." :
                     target_shortfall(problem, last));
      for (unsigned int d = 0; d < 3; ++d)
        found.planes[d] = problem.domain.box()->axis(d).coarse_nodes();
      if (survey.has_sensitivities)
        {
          observer.stepped_on_trial("summing the sensitivities", 0);
          found.sensitivities =
            sensitivities(survey, pairs, discretization.hierarchy().level(last),
                          poles.fields(last));
        }
      return std::move(results);
    }
  } // namespace

  Results run_survey(const Problem      &problem,
                     const Communicator &communicator,
                     Observer           &observer)
  {
    return SurveyStudy(problem, communicator, observer).run();
  }

  void check_survey(const Problem      &problem,
                    const Communicator &communicator,
                    Observer           &observer)
  {
    for (const std::string &text : problem.warnings)
      observer.warned(text);
    const Survey &survey = *problem.survey;
    Problem       ground = survey.charged ? *survey.charged : survey.ground;
    ground.refinements   = finest_level_in_memory(problem, communicator);
    check(ground, communicator, observer);
  }
} // namespace excmg
