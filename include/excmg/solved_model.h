#pragma once

#include <excmg/model.h>
#include <excmg/results.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace excmg
{
  /**
   * The solution of a Model on all its levels, at the last time. Calls that
   * take a level are collective. The first of them builds that level's
   * triangulation, which takes about 1 kB an unknown and has the model's
   * material and boundary ids.
   */
  template <int dim>
  class SolvedModel
  {
  public:
    /// Holds its ghost values.
    using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

    /// A number from one level's solution. It must be the same on all ranks.
    using Functional =
      std::function<double(const dealii::DoFHandler<dim> &, const Vector &)>;

    /// Solves, on all ranks together. MPI must have started. Throws an
    /// InputError on every rank if the model is refused.
    explicit SolvedModel(const Model<dim> &model,
                         MPI_Comm          communicator = MPI_COMM_WORLD);
    SolvedModel(SolvedModel &&) noexcept;
    SolvedModel &operator=(SolvedModel &&) noexcept;
    ~SolvedModel();

    /// The contents of results.json. Heed `converged` and `warnings`.
    const Results  &results() const;
    const Quantity &probe(const std::string &name) const;
    const Quantity &inflow(dealii::types::boundary_id id) const;
    const Quantity &inflow(const std::string &contact) const;
    const Quantity &well(const std::string &name) const;
    const Quantity &measure(const std::string &name) const;
    const Quantity &derived(const std::string &name) const;

    /// In time: the quantities after each step, in the order of
    /// results().
    const std::vector<StepResult> &history() const;

    /// Below the model's refinements if a target was met early.
    unsigned int finest_level() const;

    const dealii::DoFHandler<dim> &dof_handler(unsigned int level) const;
    Vector                         solution(unsigned int level) const;

    /// Of fourth order at the nodes. Level 0 has none.
    Vector extrapolated_solution(unsigned int level) const;

    /// Evaluates a functional on each level, and gives it an error bar. In time
    /// it gets none, since the error that steps leave in it is unknown.
    Quantity quantity(const Functional &functional) const;

  private:
    struct State;
    std::unique_ptr<State> state;
  };
} // namespace excmg
