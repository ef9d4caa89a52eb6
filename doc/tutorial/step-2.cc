// Adds the extrapolation to a plain deal.II Laplace solver. See step-2.md.
//   build/step-2

#include <excmg/runtime.h>
#include <excmg/three_level_transfer.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools_boundary.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <fmt/format.h>

#include <iostream>

using namespace dealii;

// The solution of -laplace u = f, which is zero on the unit square's boundary.
double exact(const Point<2> &p)
{
  return std::exp(p[0]) * std::sin(numbers::PI * p[0]) * p[1] * (1 - p[1]);
}

double source(const Point<2> &p)
{
  const double pi = numbers::PI;
  const double s  = std::exp(p[0]) * std::sin(pi * p[0]);
  const double c  = std::exp(p[0]) * std::cos(pi * p[0]);
  return 2 * s + ((pi * pi - 1) * s - 2 * pi * c) * p[1] * (1 - p[1]);
}

// One level's linear system, as in deal.II's step-3. It knows nothing of excmg.
class Laplace
{
public:
  explicit Laplace(const DoFHandler<2> &dofs)
    : rhs(dofs.n_dofs())
    , nodal_truth(dofs.n_dofs())
  {
    DynamicSparsityPattern pattern(dofs.n_dofs());
    DoFTools::make_sparsity_pattern(dofs, pattern);
    sparsity.copy_from(pattern);
    matrix.reinit(sparsity);
    MatrixCreator::create_laplace_matrix(
      dofs, QGauss<2>(2), matrix, ScalarFunctionFromFunctionObject<2>(source),
      rhs);

    std::map<types::global_dof_index, double> fixed;
    VectorTools::interpolate_boundary_values(
      dofs, 0, Functions::ZeroFunction<2>(), fixed);
    Vector<double> unused(dofs.n_dofs());
    MatrixTools::apply_boundary_values(fixed, matrix, unused, rhs);
    VectorTools::interpolate(dofs, ScalarFunctionFromFunctionObject<2>(exact),
                             nodal_truth);
  }

  // Improves u, and returns the number of iterations.
  unsigned int solve(Vector<double> &u) const
  {
    SolverControl control(10000, 1e-8 * rhs.l2_norm());
    SolverCG<>(control).solve(matrix, u, rhs, PreconditionIdentity());
    return control.last_step();
  }

  double rms_error(Vector<double> u) const
  {
    u -= nodal_truth;
    return u.l2_norm() / std::sqrt(u.size());
  }

private:
  SparsityPattern      sparsity;
  SparseMatrix<double> matrix;
  Vector<double>       rhs;
  Vector<double>       nodal_truth;
};

void run()
{
  Triangulation<2> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 8);
  const FE_Q<2> fe(1);
  DoFHandler<2> dofs(triangulation);

  excmg::ThreeLevelTransfer<2> transfer;

  constexpr unsigned int finest = 6;
  fmt::print("unknowns  from zero  from the guess     error  extrapolated\n");
  for (unsigned int level = 0; level <= finest; ++level)
    {
      if (level > 0)
        triangulation.refine_global();
      dofs.distribute_dofs(fe);
      const Laplace laplace(dofs);

      Vector<double>     u(dofs.n_dofs());
      const unsigned int from_zero = laplace.solve(u);

      transfer.add_level(dofs);
      transfer.initial_guess(u);
      const unsigned int from_guess = laplace.solve(u);
      transfer.set_solution(u);
      if (level == 0)
        continue;

      Vector<double> better(dofs.n_dofs());
      transfer.extrapolate(better);
      fmt::print("{:8}{:11}{:16}{:10.2e}{:14.2e}\n", dofs.n_dofs(), from_zero,
                 from_guess, laplace.rms_error(u), laplace.rms_error(better));

      AssertThrow(level < finest ||
                    (4 * from_guess < from_zero &&
                     100 * laplace.rms_error(better) < laplace.rms_error(u)),
                  ExcMessage("The extrapolation does not pay."));
    }
}

int main()
{
  try
    {
      const excmg::Runtime runtime;
      run();
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << '\n';
      return 1;
    }
}
