// What a user of deal.II would write, after its tutorials 37 and 40, and tuned.
// The time runs from making the mesh to the solution.
//
//   mpirun -n 2 deal_ii matrix-free singular 7           # the cube, on 128³
//   mpirun -n 2 deal_ii ml smooth 3 plate.msh

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_in.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/matrix_free/fe_evaluation.h>
#include <deal.II/matrix_free/operators.h>
#include <deal.II/multigrid/mg_coarse.h>
#include <deal.II/multigrid/mg_matrix.h>
#include <deal.II/multigrid/mg_smoother.h>
#include <deal.II/multigrid/mg_transfer_matrix_free.h>
#include <deal.II/multigrid/multigrid.h>
#include <deal.II/numerics/vector_tools_boundary.h>

#include <fstream>

#include "driver.h"
#include "problems.h"

namespace
{
  using namespace dealii;
  using benchmark::Problem;
  using Mesh = parallel::distributed::Triangulation<3>;

  template <typename Number>
  using Values = LinearAlgebra::distributed::Vector<Number>;

  template <typename Number>
  using Laplace =
    MatrixFreeOperators::LaplaceOperator<3, 1, 2, 1, Values<Number>>;

  benchmark::Point plain(const Point<3> &p)
  {
    return {p[0], p[1], p[2]};
  }

  struct Elements
  {
    Elements(const Mesh &mesh, const Problem &problem)
      : dofs(mesh)
    {
      dofs.distribute_dofs(element);
      DoFTools::extract_locally_relevant_dofs(dofs, relevant);
      fixed.reinit(relevant);
      VectorTools::interpolate_boundary_values(
        mapping, dofs, 0,
        ScalarFunctionFromFunctionObject<3>(
          [&](const Point<3> &p) { return problem.exact(plain(p)); }),
        fixed);
      fixed.close();
    }

    const FE_Q<3>             element{1};
    const MappingQ<3>         mapping{1};
    DoFHandler<3>             dofs;
    IndexSet                  relevant;
    AffineConstraints<double> fixed;
  };

  struct Solution
  {
    Values<double> u;
    unsigned int   iterations = 0;
    double         residual   = 0;
    double         end_time   = 0;
  };

  template <typename Matrix, typename Preconditioner>
  Solution solve(const Elements       &elements,
                 const Matrix         &a,
                 const Values<double> &b,
                 const Preconditioner &preconditioner)
  {
    Solution solution;
    solution.u.reinit(b);
    ReductionControl control(1000, 0, benchmark::tolerance);
    SolverCG<Values<double>>(control).solve(a, solution.u, b, preconditioner);
    elements.fixed.distribute(solution.u);
    solution.iterations = control.last_step();
    solution.residual   = control.last_value() / control.initial_value();
    solution.end_time   = benchmark::now();
    return solution;
  }

  void assemble(const Elements                 &elements,
                const Problem                  &problem,
                TrilinosWrappers::SparseMatrix &a,
                Values<double>                 &b)
  {
    FEValues<3> values(elements.mapping, elements.element, QGauss<3>(2),
                       update_values | update_gradients |
                         update_quadrature_points | update_JxW_values);

    FullMatrix<double>                   cell_a(8, 8);
    Vector<double>                       cell_b(8);
    std::vector<types::global_dof_index> indices(8);
    for (const auto &cell : elements.dofs.active_cell_iterators())
      if (cell->is_locally_owned())
        {
          values.reinit(cell);
          cell_a = 0;
          cell_b = 0;
          for (unsigned int q = 0; q < 8; ++q)
            {
              const auto   p = plain(values.quadrature_point(q));
              const double f = problem.source(p) * values.JxW(q);
              const double k =
                (problem.diffusion ? problem.diffusion(p) : 1) * values.JxW(q);
              for (unsigned int i = 0; i < 8; ++i)
                {
                  const Tensor<1, 3> flux = k * values.shape_grad(i, q);
                  cell_b(i) += f * values.shape_value(i, q);
                  for (unsigned int j = 0; j <= i; ++j)
                    cell_a(j, i) = cell_a(i, j) +=
                      flux * values.shape_grad(j, q);
                }
            }
          cell->get_dof_indices(indices);
          elements.fixed.distribute_local_to_global(cell_a, cell_b, indices, a,
                                                    b);
        }
    a.compress(VectorOperation::add);
    b.compress(VectorOperation::add);
  }

  Solution solve_with_ml(const Elements &elements, const Problem &problem)
  {
    const IndexSet                &owned = elements.dofs.locally_owned_dofs();
    TrilinosWrappers::SparseMatrix a;
    {
      DynamicSparsityPattern pattern(elements.relevant);
      DoFTools::make_sparsity_pattern(elements.dofs, pattern, elements.fixed,
                                      false);
      SparsityTools::distribute_sparsity_pattern(pattern, owned, MPI_COMM_WORLD,
                                                 elements.relevant);
      a.reinit(owned, owned, pattern, MPI_COMM_WORLD);
    }
    Values<double> b(owned, elements.relevant, MPI_COMM_WORLD);
    assemble(elements, problem, a, b);

    TrilinosWrappers::PreconditionAMG::AdditionalData settings;
    settings.smoother_sweeps = 1;
    TrilinosWrappers::PreconditionAMG amg;
    amg.initialize(a, settings);
    return solve(elements, a, b, amg);
  }

  /// The load, less the matrix times the boundary values.
  Values<double> load(const MatrixFree<3, double> &cells,
                      const Elements              &elements,
                      const Problem               &problem)
  {
    Values<double> b;
    Values<double> lift;
    cells.initialize_dof_vector(b);
    cells.initialize_dof_vector(lift);
    elements.fixed.distribute(lift);
    lift.update_ghost_values();

    FEEvaluation<3, 1> values(cells);
    for (unsigned int cell = 0; cell < cells.n_cell_batches(); ++cell)
      {
        values.reinit(cell);
        values.read_dof_values_plain(lift);
        values.evaluate(EvaluationFlags::gradients);
        for (unsigned int q = 0; q < values.n_q_points; ++q)
          {
            const auto              p = values.quadrature_point(q);
            VectorizedArray<double> f = 0;
            for (unsigned int v = 0; v < f.size(); ++v)
              f[v] = problem.source({p[0][v], p[1][v], p[2][v]});
            values.submit_value(f, q);
            values.submit_gradient(-values.get_gradient(q), q);
          }
        values.integrate_scatter(
          EvaluationFlags::values | EvaluationFlags::gradients, b);
      }
    b.compress(VectorOperation::add);
    return b;
  }

  template <typename Number>
  std::shared_ptr<MatrixFree<3, Number>>
  cell_data(const Elements                  &elements,
            const AffineConstraints<double> &fixed,
            const unsigned int level = numbers::invalid_unsigned_int)
  {
    typename MatrixFree<3, Number>::AdditionalData settings;
    settings.tasks_parallel_scheme = decltype(settings)::none;
    settings.mg_level              = level;
    if (level == numbers::invalid_unsigned_int)
      settings.mapping_update_flags |= update_quadrature_points;
    auto cells = std::make_shared<MatrixFree<3, Number>>();
    cells->reinit(elements.mapping, elements.dofs, fixed, QGauss<1>(2),
                  settings);
    return cells;
  }

  /// CG with a V-cycle in single precision, on the cube.
  Solution solve_matrix_free(Elements &elements, const Problem &problem)
  {
    using Smoother = PreconditionChebyshev<Laplace<float>, Values<float>>;

    DoFHandler<3> &dofs = elements.dofs;
    dofs.distribute_mg_dofs();
    MGConstrainedDoFs boundary;
    boundary.initialize(dofs);
    boundary.make_zero_boundary_constraints(dofs, {0});

    const unsigned int top = dofs.get_triangulation().n_global_levels() - 1;
    MGLevelObject<Laplace<float>>           matrices(0, top);
    MGLevelObject<Smoother::AdditionalData> settings(0, top);
    for (unsigned int level = 0; level <= top; ++level)
      {
        IndexSet relevant;
        DoFTools::extract_locally_relevant_level_dofs(dofs, level, relevant);
        AffineConstraints<double> fixed(relevant);
        fixed.add_lines(boundary.get_boundary_indices(level));
        fixed.close();
        matrices[level].initialize(cell_data<float>(elements, fixed, level),
                                   boundary, level);
        matrices[level].compute_diagonal();

        // On cubes the largest eigenvalue is known, which saves estimating it.
        settings[level].preconditioner =
          matrices[level].get_matrix_diagonal_inverse();
        settings[level].eig_cg_n_iterations = 0;
        settings[level].max_eigenvalue      = 1.5;
        settings[level].smoothing_range     = 2;
        settings[level].degree              = 1;
      }
    mg::SmootherRelaxation<Smoother, Values<float>> smoother;
    smoother.initialize(matrices, settings);
    MGCoarseGridApplySmoother<Values<float>> coarse(smoother);
    MGTransferMatrixFree<3, float>           transfer(boundary);
    transfer.build(dofs);
    const mg::Matrix<Values<float>> levels(matrices);
    Multigrid<Values<float>>        cycle(levels, coarse, transfer, smoother,
                                          smoother);

    Laplace<double> a;
    a.initialize(cell_data<double>(elements, elements.fixed));
    const auto b = load(*a.get_matrix_free(), elements, problem);
    return solve(elements, a, b,
                 PreconditionMG<3, Values<float>, decltype(transfer)>(
                   dofs, cycle, transfer));
  }

  double rms_error(const Elements       &elements,
                   const Problem        &problem,
                   const Values<double> &u)
  {
    Values<double> error;
    error.reinit(u);
    for (const auto &cell : elements.dofs.active_cell_iterators())
      if (cell->is_locally_owned())
        for (const unsigned int v : cell->vertex_indices())
          if (const auto i = cell->vertex_dof_index(v, 0); u.in_local_range(i))
            error(i) = u(i) - problem.exact(plain(cell->vertex(v)));
    return error.l2_norm() / std::sqrt(error.size());
  }

  benchmark::Figures run(const benchmark::Arguments &words)
  {
    const bool matrix_free =
      words.size() == 3 && words[0] == "matrix-free" && words[1] == "singular";
    if (!matrix_free && (words.size() < 3 || words[0] != "ml"))
      throw std::invalid_argument("Give \"matrix-free singular REFINEMENTS\" "
                                  "or \"ml PROBLEM REFINEMENTS [MESH]\".");
    const Problem problem = benchmark::problem_named(words[1]);

    const double start = benchmark::now();
    Mesh         mesh(MPI_COMM_WORLD,
              matrix_free ? Mesh::limit_level_difference_at_vertices :
                                    Mesh::none,
              matrix_free ? Mesh::construct_multigrid_hierarchy :
                                    Mesh::default_setting);
    if (words.size() > 3)
      {
        std::ifstream file(words[3]);
        GridIn<3>(mesh).read_msh(file);
      }
    else
      GridGenerator::hyper_cube(mesh);
    mesh.refine_global(std::stoi(words[2]));
    const double refined = benchmark::now();

    Elements       elements(mesh, problem);
    const Solution solution = matrix_free ?
                                solve_matrix_free(elements, problem) :
                                solve_with_ml(elements, problem);
    return {{"seconds", solution.end_time - start},
            {"on_mesh_seconds", solution.end_time - refined},
            {"unknowns", elements.dofs.n_dofs()},
            {"iterations", solution.iterations},
            {"residual", solution.residual},
            {"error", rms_error(elements, problem, solution.u)}};
  }
} // namespace

int main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize libraries(argc, argv, 1);
  return benchmark::report(run, argc, argv);
}
