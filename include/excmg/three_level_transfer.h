#pragma once

#include <deal.II/dofs/dof_handler.h>

#include <mpi.h>

#include <memory>
#include <vector>

namespace excmg
{
  /**
   * The extrapolation of excmg, for a deal.II program that assembles and solves
   * by itself, with one scalar linear element and global refinement:
   *
   *     dof_handler.distribute_dofs(fe);
   *     transfer.add_level(dof_handler);
   *     transfer.initial_guess(solution);
   *     ...                                  // iterate from there
   *     transfer.set_solution(solution);
   *     transfer.extrapolate(better);
   *     triangulation.refine_global();
   *
   * Vectors are any of deal.II's that can be written to, so without ghost
   * values. Every call is collective. Misuse throws a std::logic_error.
   */
  template <int dim>
  class ThreeLevelTransfer
  {
  public:
    /// MPI must have started. Give the communicator of a parallel
    /// triangulation, and none for a serial one.
    explicit ThreeLevelTransfer(MPI_Comm communicator = MPI_COMM_SELF);
    ~ThreeLevelTransfer();

    /// Starts a level with one more refinement than the last. Neither the
    /// DoFHandler nor its triangulation is needed afterwards.
    void add_level(const dealii::DoFHandler<dim> &dof_handler);

    /// Predicts this level's finite element solution to O(h^3). The first level
    /// gets zero, and the second the linear interpolation of the first.
    template <typename VectorType>
    void initial_guess(VectorType &u) const
    {
      write(guess_values(), u);
    }

    /// Takes this level's solution, with its boundary values.
    template <typename VectorType>
    void set_solution(const VectorType &u)
    {
      check_size(u.size());
      std::vector<double> values;
      values.reserve(owned.n_elements());
      for (const auto i : owned)
        values.push_back(u(i));
      set_values(values);
    }

    /// The solution of fourth order at the nodes, from the second level on.
    template <typename VectorType>
    void extrapolate(VectorType &u) const
    {
      write(extrapolated_values(), u);
    }

  private:
    template <typename VectorType>
    void write(const std::vector<double> &values, VectorType &u) const
    {
      check_size(u.size());
      auto value = values.begin();
      for (const auto i : owned)
        u(i) = *value++;
      u.compress(dealii::VectorOperation::insert);
    }

    void                check_size(std::size_t size) const;
    std::vector<double> guess_values() const;
    std::vector<double> extrapolated_values() const;
    void                set_values(const std::vector<double> &values);

    struct State;
    std::unique_ptr<State> state;
    dealii::IndexSet       owned;
  };
} // namespace excmg
