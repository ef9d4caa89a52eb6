#include <excmg/base/machine/cores.h>
#include <excmg/base/machine/resources.h>
#include <excmg/driver/solve.h>
#include <excmg/library/exported_level.h>
#include <excmg/method/level/extrapolation.h>
#include <excmg/solved_model.h>
#include <excmg/studies/effective_study.h>
#include <excmg/studies/survey/survey_study.h>

#include <deal.II/base/mpi.h>

namespace excmg
{
  namespace
  {
    struct Recorder : Observer
    {
      void steps_started(std::size_t) override { steps.clear(); }
      void stepped(const StepResult &step) override { steps.push_back(step); }

      std::vector<StepResult> steps;
    };

    const Quantity &find(const std::vector<NamedQuantity> &quantities,
                         const std::string                &kind,
                         const std::string                &name)
    {
      for (const NamedQuantity &named : quantities)
        if (named.name == name)
          return named.quantity;
      throw std::out_of_range(
        fmt::format("SolvedModel: the model has no {} {}.", kind, name));
    }
  } // namespace

  template <int dim>
  struct SolvedModel<dim>::State
  {
    const library::ExportedLevel<dim> &exported(const unsigned int level)
    {
      if (!solution)
        throw std::out_of_range(
          "SolvedModel: an effective diffusion or a survey keeps no "
          "solution. See results().");
      if (level >= solution->stages().size())
        throw std::out_of_range(
          fmt::format("SolvedModel: there is no level {}. The finest is {}.",
                      level, solution->stages().size() - 1));
      if (results.levels[level].passed_over)
        throw std::out_of_range(fmt::format(
          "SolvedModel: level {} was too coarse to have a solution.", level));
      return levels.try_emplace(level, problem, level, communicator)
        .first->second;
    }

    Communicator            communicator;
    Problem                 problem;
    Recorder                recorder;
    std::optional<Solution> solution;
    Results                 results;

    std::map<unsigned int, library::ExportedLevel<dim>> levels;
  };

  template <int dim>
  SolvedModel<dim>::SolvedModel(const Model<dim> &model, MPI_Comm communicator)
    : state(std::make_unique<State>())
  {
    if (!dealii::Utilities::MPI::job_supports_mpi())
      throw std::logic_error(
        "SolvedModel: MPI has not started. Make an excmg::Runtime first.");
    const Stopwatch     watch;
    const Communicator &ranks = state->communicator =
      Communicator(communicator).private_copy();
    set_n_threads(available_threads(ranks));
    agree_on_instruction_set(ranks);
    ranks.together([&] { state->problem = model.problem(); });
    state->results =
      state->problem.survey ?
        run_survey(state->problem, ranks, state->recorder) :
      state->problem.effective ?
        EffectiveStudy(state->problem, ranks, state->recorder).results() :
        state->solution.emplace(state->problem, ranks, state->recorder)
          .results();
    state->results.seconds           = ranks.max(watch.seconds());
    state->results.peak_memory_bytes = ranks.sum(peak_memory());
  }

  template <int dim>
  SolvedModel<dim>::SolvedModel(SolvedModel &&) noexcept = default;

  template <int dim>
  SolvedModel<dim> &
  SolvedModel<dim>::operator=(SolvedModel &&) noexcept = default;

  template <int dim>
  SolvedModel<dim>::~SolvedModel() = default;

  template <int dim>
  const Results &SolvedModel<dim>::results() const
  {
    return state->results;
  }

  template <int dim>
  const Quantity &SolvedModel<dim>::probe(const std::string &name) const
  {
    return find(results().probes, "probe", name);
  }

  template <int dim>
  const Quantity &
  SolvedModel<dim>::inflow(const dealii::types::boundary_id id) const
  {
    return find(results().inflows, "boundary", std::to_string(id));
  }

  template <int dim>
  const Quantity &SolvedModel<dim>::inflow(const std::string &contact) const
  {
    return find(results().inflows, "contact", contact);
  }

  template <int dim>
  const Quantity &SolvedModel<dim>::well(const std::string &name) const
  {
    return find(results().wells, "well", name);
  }

  template <int dim>
  const Quantity &SolvedModel<dim>::measure(const std::string &name) const
  {
    return find(results().measures, "measure", name);
  }

  template <int dim>
  const Quantity &SolvedModel<dim>::derived(const std::string &name) const
  {
    return find(results().derived, "derived number", name);
  }

  template <int dim>
  const std::vector<StepResult> &SolvedModel<dim>::history() const
  {
    return state->recorder.steps;
  }

  template <int dim>
  unsigned int SolvedModel<dim>::finest_level() const
  {
    return state->results.levels.size() - 1;
  }

  template <int dim>
  const dealii::DoFHandler<dim> &
  SolvedModel<dim>::dof_handler(const unsigned int level) const
  {
    return state->exported(level).dof_handler();
  }

  template <int dim>
  typename SolvedModel<dim>::Vector
  SolvedModel<dim>::solution(const unsigned int level) const
  {
    const auto  &exported = state->exported(level);
    const Stage &stage    = state->solution->stages()[level];
    return exported.convert(stage.level, stage.u);
  }

  template <int dim>
  typename SolvedModel<dim>::Vector
  SolvedModel<dim>::extrapolated_solution(const unsigned int level) const
  {
    const auto  &exported = state->exported(level);
    const Stage &stage    = state->solution->stages()[level];
    if (stage.below() == nullptr)
      throw std::out_of_range(fmt::format(
        "SolvedModel: extrapolation starts on level {}.", level + 1));
    return exported.convert(stage.level, fourth_order_solution(stage));
  }

  template <int dim>
  Quantity SolvedModel<dim>::quantity(const Functional &functional) const
  {
    const unsigned int finest = finest_level();
    if (state->problem.time || state->problem.effective)
      {
        Quantity quantity;
        quantity.value = quantity.best =
          functional(dof_handler(finest), solution(finest));
        quantity.no_basis = "the error of the time steps in it is unknown";
        return quantity;
      }

    // What iteration leaves in a functional is unknown. The automatic tolerance
    // keeps it well below the changes that the bar is made from.
    constexpr double     round_off = 1e-12;
    std::vector<Reading> readings;
    const Stages        &stages = state->solution->stages();
    const unsigned int   first  = stages.back().first_level();
    for (unsigned int level = first; level <= finest; ++level)
      {
        const double value = functional(dof_handler(level), solution(level));
        readings.push_back(
          {value, value, round_off * std::abs(value), 0,
           SolvedLevel(stages[level], state->problem).field_changes()});
      }

    Quantity quantity = ErrorBudget(state->problem)
                          .quantity({readings,
                                     finest,
                                     std::abs(readings.back().value),
                                     {results().minimum, results().maximum}});
    quantity.by_level.assign(first, NAN);
    for (const Reading &reading : readings)
      quantity.by_level.push_back(reading.value);
    return quantity;
  }

  template class SolvedModel<1>;
  template class SolvedModel<2>;
  template class SolvedModel<3>;
} // namespace excmg
