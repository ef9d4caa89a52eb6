#include <excmg/assembled/mesh/transfer_matrices.h>
#include <excmg/method/level/extrapolation.h>
#include <excmg/three_level_transfer.h>

#include <deal.II/base/mpi.h>
#include <deal.II/fe/fe.h>

#include <numeric>

namespace excmg
{
  namespace
  {

    void require(const bool condition, const std::string &message)
    {
      if (!condition)
        throw std::logic_error("ThreeLevelTransfer: " + message);
    }

    template <int dim>
    void check(const dealii::DoFHandler<dim> &dofs, const Communicator &ranks)
    {
      require(dofs.has_active_dofs(), "call distribute_dofs() first.");
      for (unsigned int i = 0; i < dofs.get_fe_collection().size(); ++i)
        require(dofs.get_fe(i).n_dofs_per_vertex() == 1 &&
                  dofs.get_fe(i).n_dofs_per_cell() ==
                    dofs.get_fe(i).reference_cell().n_vertices(),
                "the element must be FE_Q(1) or FE_SimplexP(1).");

      const dealii::Triangulation<dim> &mesh = dofs.get_triangulation();
      require(mesh.n_global_active_cells() ==
                std::size_t(mesh.n_cells(0))
                  << (dim * (mesh.n_global_levels() - 1)),
              "the mesh is refined locally. Use refine_global() alone.");

      const dealii::IndexSet   &owned  = dofs.locally_owned_dofs();
      const std::vector<double> counts = ranks.gather(owned.n_elements());
      require(std::accumulate(counts.begin(), counts.end(), 0.) ==
                dofs.n_dofs(),
              "give the constructor the triangulation's communicator.");
      const bool in_order =
        owned.is_empty() ||
        (owned.is_contiguous() &&
         owned.nth_index_in_set(0) ==
           std::accumulate(counts.begin(), counts.begin() + ranks.rank(), 0.));
      require(ranks.min(in_order ? 1 : 0) == 1,
              "each rank must own the next range of degrees of freedom, as "
              "after distribute_dofs().");
    }
  } // namespace

  template <int dim>
  struct ThreeLevelTransfer<dim>::State
  {
    Communicator communicator;
    unsigned int level = 0;

    std::optional<assembled::CellNodes<dim>> nodes;
    SparseMatrix                             linear;
    SparseMatrix                             embedding;

    Vector guess;
    Vector solution;
    Vector solution_below;

    /// I d: the last move of the solution, interpolated onto this level.
    Vector move;

    Vector moved_on(const double weight) const
    {
      Vector sum = solution.copy();
      sum.add(weight, move);
      return sum;
    }
  };

  template <int dim>
  ThreeLevelTransfer<dim>::ThreeLevelTransfer(MPI_Comm communicator)
    : state(std::make_unique<State>())
  {
    require(dealii::Utilities::MPI::job_supports_mpi(),
            "MPI has not started. Make an excmg::Runtime first.");
    state->communicator = Communicator(communicator);
  }

  template <int dim>
  ThreeLevelTransfer<dim>::~ThreeLevelTransfer() = default;

  template <int dim>
  void
  ThreeLevelTransfer<dim>::add_level(const dealii::DoFHandler<dim> &dof_handler)
  {
    check(dof_handler, state->communicator);
    const assembled::Families<dim> families{dof_handler};
    const auto                     space = std::make_shared<Space>();
    space->communicator                  = state->communicator;
    space->size = space->n_owned = dof_handler.n_locally_owned_dofs();
    space->n_nodes               = dof_handler.n_dofs();

    State next;
    next.communicator = state->communicator;
    next.level        = families.level();
    next.nodes.emplace(families);
    next.guess = Vector::zeros(space);
    if (state->nodes)
      {
        require(!state->solution.empty(),
                "call set_solution() before the next add_level().");
        require(next.level == state->level + 1 &&
                  next.nodes->n_global_cells == state->nodes->n_global_cells
                                                  << dim,
                "each level must be the last one, refined once.");
        const assembled::LevelTransfer<dim> transfer(*state->nodes, families,
                                                     next.communicator);
        next.linear    = transfer.interpolation(Interpolation::linear);
        next.embedding = transfer.embedding();
        if (state->move.empty())
          next.linear.vmult(next.guess, state->solution);
        else
          transfer.interpolation(Interpolation::quadratic)
            .vmult(next.guess, state->moved_on(next_level_weight));
        next.solution_below = std::move(state->solution);
      }
    *state = std::move(next);
    owned  = dof_handler.locally_owned_dofs();
  }

  template <int dim>
  void ThreeLevelTransfer<dim>::check_size(const std::size_t size) const
  {
    require(state->nodes.has_value(), "call add_level() first.");
    require(size == owned.size(),
            fmt::format("the vector has {} entries, but the level has {}. "
                        "Call its reinit() first.",
                        size, owned.size()));
  }

  template <int dim>
  std::vector<double> ThreeLevelTransfer<dim>::guess_values() const
  {
    return {state->guess.data(), state->guess.data() + state->guess.size()};
  }

  template <int dim>
  void ThreeLevelTransfer<dim>::set_values(const std::vector<double> &values)
  {
    state->solution = Vector::blank(state->guess.space());
    std::copy(values.begin(), values.end(), state->solution.data());
    if (state->solution_below.empty())
      return;
    Vector d = Vector::blank(state->solution_below.space());
    state->embedding.transpose_vmult(d, state->solution);
    d.add(-1, state->solution_below);
    state->move = Vector::blank(state->guess.space());
    state->linear.vmult(state->move, d);
  }

  template <int dim>
  std::vector<double> ThreeLevelTransfer<dim>::extrapolated_values() const
  {
    require(!state->move.empty(),
            "extrapolate() needs the solutions of this level and the last.");
    const Vector sum = state->moved_on(later_levels_weight);
    return {sum.data(), sum.data() + sum.size()};
  }

  template class ThreeLevelTransfer<1>;
  template class ThreeLevelTransfer<2>;
  template class ThreeLevelTransfer<3>;
} // namespace excmg
