// Gives a new quantity an error bar. See step-3.md.
//   build/step-3
//   mpirun -n 2 build/step-3

#include <excmg/runtime.h>
#include <excmg/solved_model.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>

#include <fmt/format.h>

#include <iostream>

using namespace dealii;

// Twice the integral of Prandtl's stress function.
double torsion_constant(const DoFHandler<2>                 &dofs,
                        const excmg::SolvedModel<2>::Vector &u)
{
  const QGauss<2> rule(2);
  FEValues<2> fe_values(dofs.get_fe(), rule, update_values | update_JxW_values);
  std::vector<double> values(rule.size());
  double              integral = 0;
  for (const auto &cell : dofs.active_cell_iterators())
    if (cell->is_locally_owned())
      {
        fe_values.reinit(cell);
        fe_values.get_function_values(u, values);
        for (const unsigned int q : fe_values.quadrature_point_indices())
          integral += values[q] * fe_values.JxW(q);
      }
  return 2 * Utilities::MPI::sum(integral, MPI_COMM_WORLD);
}

excmg::Quantity twist(const std::string &name, const Triangulation<2> &section)
{
  excmg::Model<2> model(section);
  model.refinements         = 6;
  model.equation.source     = 2;
  model.boundaries[0].value = 0;

  excmg::Quantity j = excmg::SolvedModel<2>(model).quantity(torsion_constant);
  if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    fmt::print("{:8} finest {:.9f}  best {:.9f} +- {:.1e}  order {:.2f}\n",
               name, j.value, j.best, j.uncertainty.value(), j.order.value());
  return j;
}

// Saint-Venant's series for the unit square.
double square_series()
{
  double sum = 0;
  for (int n = 1; n < 1000; n += 2)
    sum += std::tanh(n * numbers::PI / 2) / std::pow(n, 5);
  return 1. / 3 - 64 * sum / std::pow(numbers::PI, 5);
}

void run()
{
  Triangulation<2> square;
  GridGenerator::subdivided_hyper_cube(square, 2);
  const excmg::Quantity j = twist("square", square);

  Triangulation<2> angle;
  GridGenerator::hyper_L(angle, 0, 1);
  twist("angle", angle);

  AssertThrow(*j.uncertainty < 1e-6 &&
                std::abs(j.best - square_series()) <= *j.uncertainty,
              ExcMessage("The bar misses Saint-Venant's value."));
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
