#include <excmg/assembled/mesh/transfer_matrices.h>
#include <excmg/base/errors.h>
#include <excmg/method/level/extrapolation.h>
#include <excmg/three_level_transfer.h>

#include <deal.II/base/mpi.h>
#include <deal.II/fe/fe.h>

#include <deque>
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
    struct Level
    {
      Level(std::shared_ptr<const Space>          space,
            const assembled::RefinementTree<dim> &tree,
            const Level                          *below)
        : number(tree.level())
        , nodes(space, tree)
        , transfer(
            std::move(space), tree, below != nullptr ? &below->nodes : nullptr)
        , solution{transfer, below != nullptr ? &below->solution : nullptr, {}}
      {
      }

      const unsigned int                     number;
      const assembled::CellNodes<dim>        nodes;
      const assembled::TransferMatrices<dim> transfer;
      LevelSolution                          solution;
    };

    Communicator communicator;

    /// The last two. The one before them is needed only for the guess.
    std::deque<Level> levels;
    Vector            guess;
  };

  template <int dim>
  ThreeLevelTransfer<dim>::ThreeLevelTransfer(MPI_Comm communicator)
    : state(std::make_unique<State>())
  {
    require(dealii::Utilities::MPI::job_supports_mpi(),
            "MPI has not started. Make an excmg::Runtime first.");
    state->communicator = Communicator(communicator).private_copy();
  }

  template <int dim>
  ThreeLevelTransfer<dim>::~ThreeLevelTransfer() = default;

  template <int dim>
  void
  ThreeLevelTransfer<dim>::add_level(const dealii::DoFHandler<dim> &dof_handler)
  {
    check(dof_handler, state->communicator);
    const assembled::RefinementTree<dim> tree{dof_handler};
    auto                                &levels = state->levels;
    const typename State::Level         *below =
      levels.empty() ? nullptr : &levels.back();
    if (below != nullptr)
      {
        require(!below->solution.u.empty(),
                "call set_solution() before the next add_level().");
        require(tree.level() == below->number + 1 &&
                  dof_handler.get_triangulation().n_global_active_cells() ==
                    below->nodes.n_global_cells << dim,
                "each level must be the last one, refined once.");
      }

    const auto space    = std::make_shared<Space>();
    space->communicator = state->communicator;
    space->size = space->n_owned = dof_handler.n_locally_owned_dofs();
    space->n_nodes               = dof_handler.n_dofs();
    levels.emplace_back(space, tree, below);
    state->guess =
      Prediction(levels.back().solution, InitialGuess::extrapolated)
        .interpolated();
    if (levels.size() > 2)
      {
        levels.pop_front();
        levels.front().solution.coarser = nullptr;
      }
    owned = dof_handler.locally_owned_dofs();
  }

  template <int dim>
  void ThreeLevelTransfer<dim>::check_size(const std::size_t size) const
  {
    require(!state->levels.empty(), "call add_level() first.");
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
    Vector &u = state->levels.back().solution.u =
      Vector::blank(state->guess.space());
    std::copy(values.begin(), values.end(), u.data());
  }

  template <int dim>
  std::vector<double> ThreeLevelTransfer<dim>::extrapolated_values() const
  {
    require(state->levels.size() == 2 &&
              !state->levels.back().solution.u.empty(),
            "extrapolate() needs the solutions of this level and the last.");
    const Vector sum = fourth_order_solution(state->levels.back().solution);
    return {sum.data(), sum.data() + sum.size()};
  }

  template class ThreeLevelTransfer<1>;
  template class ThreeLevelTransfer<2>;
  template class ThreeLevelTransfer<3>;
} // namespace excmg
