#include "support.h"

// These come second, since deal.II's macro Assert would break GoogleMock.
#include <excmg/three_level_transfer.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/trilinos_vector.h>

namespace excmg::test
{
  namespace
  {
    namespace grids = dealii::GridGenerator;

    /// The nodal values of u + c h^2, with a quadratic u and a linear c.
    template <int dim, typename VectorType>
    void
    sample(const dealii::DoFHandler<dim> &dofs, const double h, VectorType &v)
    {
      for (const auto &cell : dofs.active_cell_iterators())
        if (cell->is_locally_owned())
          for (const unsigned int c : cell->vertex_indices())
            if (const auto i = cell->vertex_dof_index(c, 0);
                dofs.locally_owned_dofs().is_element(i))
              {
                const dealii::Point<dim> &p = cell->vertex(c);
                v(i)                        = p.square() + p[0] * p[dim - 1] +
                       (1 + 2 * p[0] - 3 * p[dim - 1]) * h * h;
              }
      v.compress(dealii::VectorOperation::insert);
    }

    template <typename VectorType, int dim>
    void expect_exact(dealii::Triangulation<dim>       &mesh,
                      const dealii::FiniteElement<dim> &fe,
                      MPI_Comm                          communicator)
    {
      ThreeLevelTransfer<dim> transfer(communicator);
      dealii::DoFHandler<dim> dofs(mesh);
      for (int level = 0; level < 4; ++level)
        {
          mesh.refine_global(level > 0 ? 1 : 0);
          dofs.distribute_dofs(fe);
          dealii::DoFRenumbering::Cuthill_McKee(dofs);
          transfer.add_level(dofs);
          VectorType given(dofs.locally_owned_dofs(), communicator);
          VectorType wanted(given);
          sample(dofs, std::ldexp(1., -level), wanted);
          transfer.initial_guess(given);
          given -= wanted;
          EXPECT_EQ(given.linfty_norm() < 1e-12, level >= 2);

          transfer.set_solution(wanted);
          if (level == 0)
            continue;
          transfer.extrapolate(given);
          sample(dofs, 0, wanted);
          given -= wanted;
          EXPECT_LT(given.linfty_norm(), 1e-12);
        }
    }

    using Native   = dealii::LinearAlgebra::distributed::Vector<double>;
    using Trilinos = dealii::TrilinosWrappers::MPI::Vector;
  } // namespace

  TEST(Transfer, IsExactWhenTheErrorIsAMultipleOfHSquared)
  {
    dealii::Triangulation<1> line;
    grids::hyper_cube(line);
    expect_exact<Native>(line, dealii::FE_Q<1>(1), MPI_COMM_SELF);

    dealii::Triangulation<2> triangles;
    grids::subdivided_hyper_cube_with_simplices(triangles, 2);
    expect_exact<Native>(triangles, dealii::FE_SimplexP<2>(1), MPI_COMM_SELF);

    dealii::parallel::distributed::Triangulation<2> square(MPI_COMM_WORLD);
    grids::hyper_cube(square);
    square.refine_global(2);
    expect_exact<Trilinos>(square, dealii::FE_Q<2>(1), MPI_COMM_WORLD);

    dealii::parallel::distributed::Triangulation<3> corner(MPI_COMM_WORLD);
    grids::hyper_L(corner);
    expect_exact<Native>(corner, dealii::FE_Q<3>(1), MPI_COMM_WORLD);
  }

  TEST(Transfer, SaysHowItWasMisused)
  {
    const auto says = [](const char *text) {
      return testing::ThrowsMessage<std::logic_error>(testing::HasSubstr(text));
    };
    dealii::Triangulation<2> mesh;
    grids::subdivided_hyper_cube(mesh, 2);
    dealii::DoFHandler<2> dofs(mesh);
    ThreeLevelTransfer<2> transfer;
    const auto            add = [&](const unsigned int degree) {
      dofs.distribute_dofs(dealii::FE_Q<2>(degree));
      transfer.add_level(dofs);
    };
    Native u(9);
    Native other(8);

    EXPECT_THAT([&] { transfer.initial_guess(u); }, says("add_level()"));
    EXPECT_THAT([&] { add(2); }, says("FE_Q(1)"));
    add(1);
    EXPECT_THAT([&] { add(1); }, says("set_solution()"));
    EXPECT_THAT([&] { transfer.set_solution(other); }, says("8 entries"));
    transfer.set_solution(u);
    EXPECT_THAT([&] { transfer.extrapolate(u); }, says("and the last"));
    EXPECT_THAT([&] { add(1); }, says("refined once"));
    mesh.begin_active()->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
    EXPECT_THAT([&] { add(1); }, says("refined locally"));
  }
} // namespace excmg::test
