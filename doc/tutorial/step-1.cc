// Solves a problem that is stated in C++. See step-1.md.
//   build/step-1
//   mpirun -n 2 build/step-1

#include <excmg/runtime.h>
#include <excmg/solved_model.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/mpi.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/numerics/data_out.h>

#include <fmt/format.h>

#include <iostream>

using namespace dealii;

// Conducts with 1 across circles about the origin, and with 4 along them.
class WoundFibres : public TensorFunction<2, 2>
{
public:
  Tensor<2, 2> value(const Point<2> &p) const override
  {
    const Tensor<1, 2> across = p / p.norm();
    const Tensor<1, 2> along  = cross_product_2d(across);
    return outer_product(across, across) + 4 * outer_product(along, along);
  }
};

// r^2 sin(angle), which needs no source in such a material.
class Temperature : public Function<2>
{
public:
  double value(const Point<2> &p, unsigned int) const override
  {
    return p.norm() * p[1];
  }
};

void run()
{
  ConditionalOStream out(std::cout,
                         Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0);

  // The faces have the ids 0 to 3: left, right, bottom and top.
  Triangulation<2> triangulation;
  GridGenerator::subdivided_hyper_rectangle(triangulation, {4, 4}, {1., 0.},
                                            {2., 1.}, true);

  const WoundFibres fibres;
  const Temperature temperature;

  excmg::Model<2> model(triangulation);
  model.refinements        = 5;
  model.equation.diffusion = fibres;
  for (const types::boundary_id id : {0, 1, 2, 3})
    model.boundaries[id].value = temperature;
  model.exact_solution   = temperature;
  model.probes["inside"] = {1.2, 0.5};

  const excmg::SolvedModel<2> solved(model);

  out << "level  unknowns  iterations     error  extrapolated\n";
  for (const excmg::LevelResult &level : solved.results().levels)
    if (level.extrapolated_error)
      out << fmt::format("{:5}{:10}{:12}{:10.2e}{:14.2e}\n", level.number,
                         level.unknowns, level.iterations, level.error->rms,
                         level.extrapolated_error->rms);
  const excmg::Quantity &probe = solved.probe("inside");
  out << fmt::format("u(1.2, 0.5) = {:.11f} +- {:.1e}\n", probe.best,
                     probe.uncertainty.value());

  const unsigned int finest = solved.finest_level();
  const auto         u      = solved.extrapolated_solution(finest);
  DataOut<2>         data_out;
  data_out.add_data_vector(solved.dof_handler(finest), u, "temperature");
  data_out.build_patches();
  data_out.write_vtu_in_parallel("step-1.vtu", MPI_COMM_WORLD);

  AssertThrow(solved.results().converged && *probe.uncertainty < 1e-7 &&
                std::abs(probe.best - 0.65) <= *probe.uncertainty,
              ExcMessage("The probe misses its exact value."));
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
