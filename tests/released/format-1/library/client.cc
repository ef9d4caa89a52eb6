// A program that was written against the first release of the library. It uses
// every name that the manual of that release promised, and checks the answers
// against closed forms.

#include <excmg/coefficient.h>
#include <excmg/model.h>
#include <excmg/runtime.h>
#include <excmg/solved_model.h>
#include <excmg/three_level_transfer.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/tensor_function.templates.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/vector.h>

#include <fmt/format.h>

#include <cmath>
#include <iostream>
#include <optional>

using namespace dealii;

namespace
{
  void expect(const bool holds, const std::string &what)
  {
    if (!holds)
      throw std::runtime_error(fmt::format("This does not hold: {}.", what));
  }

  void expect_near(const double       found,
                   const double       exact,
                   const double       tolerance,
                   const std::string &what)
  {
    expect(std::abs(found - exact) <= tolerance,
           fmt::format("{} is {}, not {}", what, exact, found));
  }

  void expect_covers(const excmg::Quantity &quantity,
                     const double           exact,
                     const std::string     &what)
  {
    const std::optional<double> bar = quantity.uncertainty;
    expect(bar && *bar < 1e-2 && quantity.no_basis.empty(),
           what + " has a narrow bar");
    expect_near(quantity.best, exact, *bar, what);
  }

  /// The faces have the ids 0 to 2 dim - 1, and x > 1/2 is material 1.
  template <int dim>
  excmg::Model<dim> unit_box()
  {
    Triangulation<dim> box;
    GridGenerator::subdivided_hyper_cube(box, 2, 0, 1, true);
    for (const auto &cell : box.active_cell_iterators())
      cell->set_material_id(cell->center()[0] > 0.5 ? 1 : 0);
    return excmg::Model<dim>(box);
  }

  /// The largest distance of a vector from a function at the vertices.
  template <int dim, typename VectorType, typename Exact>
  double largest_error(const DoFHandler<dim> &dofs,
                       const VectorType      &u,
                       const Exact           &exact)
  {
    double largest = 0;
    for (const auto &cell : dofs.active_cell_iterators())
      if (cell->is_locally_owned())
        for (const unsigned int v : cell->vertex_indices())
          largest = std::max(largest, std::abs(u(cell->vertex_dof_index(v, 0)) -
                                               exact(cell->vertex(v))));
    return Utilities::MPI::max(largest, MPI_COMM_WORLD);
  }

  /// Resistances of 1/2, 1/4 and 1/4 in series carry 1 under a drop of 1.
  template <int dim>
  void solve_wall(const excmg::Coefficient<dim> &two)
  {
    excmg::Model<dim> model = unit_box<dim>();
    model.refinements       = 2;

    typename excmg::Model<dim>::Material &half = model.materials[1];
    half.diffusion                             = two;
    half.reaction                              = 0;
    half.source                                = "0";

    typename excmg::Model<dim>::Boundary air;
    air.transfer_coefficient  = 4;
    air.ambient               = -0.5;
    air.flux                  = 2;
    model.boundaries[1]       = air;
    model.boundaries[0].value = 1;
    model.solver["Tolerance"] = "1e-12";

    const excmg::SolvedModel<dim> solved(model, MPI_COMM_WORLD);
    expect_near(solved.inflow(0).value, 1, 1e-9, "the flow through the wall");
  }

  void solve_walls()
  {
    solve_wall<1>(2);
    solve_wall<1>(std::string("1 + 1"));
    solve_wall<3>(Functions::ConstantFunction<3>(2));
    solve_wall<2>(Functions::ConstantFunction<2>(std::vector<double>{2, 5}));
    solve_wall<2>(Functions::ConstantFunction<2>(std::vector<double>{2, 5, 0}));
    solve_wall<2>(ConstantTensorFunction<0, 2>(2));
    solve_wall<2>(ConstantTensorFunction<1, 2>(Tensor<1, 2>({2, 5})));
    solve_wall<2>(ConstantTensorFunction<2, 2>(Tensor<2, 2>({{2, 0}, {0, 5}})));
    solve_wall<2>([](const Point<2> &) { return 2.; });
  }

  void solve_point_source()
  {
    excmg::Model<1>              model = unit_box<1>();
    excmg::Model<1>::PointSource source;
    source.position = Point<1>(0.5);
    source.strength = 8;
    model.point_sources.push_back(source);
    model.boundaries[0].value = 0;
    model.boundaries[1].value = 0;
    model.probes["quarter"]   = Point<1>(0.25);
    expect_near(excmg::SolvedModel<1>(model).probe("quarter").value, 1, 1e-9,
                "Green's function");
  }

  void read_level(const excmg::LevelResult &level)
  {
    const excmg::Norms &guess = level.guess_distance;
    expect(level.number == 4 && level.unknowns == 33 * 33, "the level's size");
    expect(level.iterations < 100 && level.relative_residual < 1e-4 &&
             level.seconds >= 0 && guess.rms <= guess.max && guess.max < 1e-3,
           "the iteration's figures");
    expect(level.extrapolated_error.value().max < level.error.value().max / 10,
           "extrapolation gains a digit");
    expect(level.error_energy.value() < 1e-3 &&
             level.extrapolated_gradient_error_rms.value() <
               level.gradient_error_rms.value(),
           "the gradient's errors");
    expect_near(level.estimated_error_rms.value() / level.error->rms, 1, 0.1,
                "the estimate over the error");
    expect(level.estimated_extrapolated_error_rms.value() < level.error->rms,
           "the estimate for the extrapolated solution");
  }

  void read_results(const excmg::Results &results)
  {
    expect(results.converged && results.warnings.empty(), "it is solved");
    expect(results.engine == "lattice" && results.threads >= 1 &&
             results.ranks == Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD),
           "how it was solved");
    expect(results.seconds > 0 && results.peak_memory_bytes > 0, "its cost");
    expect(!results.time && results.time_steps == 0, "it is steady");
    expect_near(results.volume, 1, 1e-12, "the volume");
    expect_near(results.minimum, 1, 1e-12, "the minimum");
    expect_near(results.maximum, std::exp(1.), 1e-12, "the maximum");
    expect_near(results.imbalance, 0, 1e-6, "the imbalance");

    const excmg::NamedQuantity &probe = results.probes.at(0);
    expect(probe.name == "middle" && results.inflows.at(1).name == "1",
           "the names of quantities");
    expect(probe.quantity.by_level.back() == probe.quantity.value &&
             probe.quantity.steady && !probe.quantity.time_uncertainty,
           "the probe's history");
    expect_near(probe.quantity.order.value(), 2, 0.1, "the order");
    read_level(results.levels.back());
  }

  /// u = exp(x) solves -div(2 grad u) + u = -exp(x).
  void solve_smooth_problem()
  {
    const auto exact = [](const Point<2> &p) { return std::exp(p[0]); };

    excmg::Model<2> model     = unit_box<2>();
    model.refinements         = 4;
    model.names["k"]          = Functions::ConstantFunction<2>(2);
    model.equation.diffusion  = 2;
    model.equation.reaction   = "k / 2";
    model.equation.source     = "-exp(x)";
    model.exact_solution      = exact;
    model.boundaries[0].value = exact;
    model.boundaries[1].value = exact;
    model.probes["middle"]    = {0.5, 0.5};

    excmg::SolvedModel<2>       first(model);
    const excmg::SolvedModel<2> solved = std::move(first);
    read_results(solved.results());
    expect_covers(solved.probe("middle"), std::exp(0.5), "the probe");
    expect_covers(solved.inflow(0), -2, "the inflow");

    const unsigned int                  finest = solved.finest_level();
    const DoFHandler<2>                &dofs   = solved.dof_handler(finest);
    const excmg::SolvedModel<2>::Vector u      = solved.solution(finest);
    const LinearAlgebra::distributed::Vector<double> better =
      solved.extrapolated_solution(finest);
    expect_near(largest_error(dofs, u, exact), 0, 1e-4, "the error");
    expect_near(largest_error(dofs, better, exact), 0, 1e-6,
                "the extrapolated error");

    // The trapezoidal rule.
    const excmg::SolvedModel<2>::Functional integral =
      [](const DoFHandler<2> &level, const excmg::SolvedModel<2>::Vector &v) {
        double sum = 0;
        for (const auto &cell : level.active_cell_iterators())
          if (cell->is_locally_owned())
            for (const unsigned int c : cell->vertex_indices())
              sum += v(cell->vertex_dof_index(c, 0)) * cell->measure() / 4;
        return Utilities::MPI::sum(sum, MPI_COMM_WORLD);
      };
    expect_covers(solved.quantity(integral), std::exp(1.) - 1, "the integral");
  }

  struct Ramp : Function<2>
  {
    double value(const Point<2> &p, unsigned int) const override
    {
      return p[0] + get_time();
    }
  };

  /// u = x + t solves 2 du/dt - div(grad u) = 2.
  void solve_in_time()
  {
    Ramp            ramp;
    excmg::Model<2> model     = unit_box<2>();
    model.time["End"]         = "1";
    model.time["Step"]        = "0.25";
    model.initial_value       = "x";
    model.equation.capacity   = 2;
    model.equation.source     = [](const Point<2> &, double) { return 2.; };
    model.boundaries[0].value = ramp;
    model.boundaries[1].value = ramp;
    model.probes["middle"]    = {0.5, 0.5};

    const excmg::SolvedModel<2>           solved(model);
    const std::vector<excmg::StepResult> &history = solved.history();
    expect(history.size() == 4 && solved.results().time == 1., "four steps");
    const excmg::StepResult &step = history[1];
    expect(step.number == 2 && step.time == 0.5 && step.length == 0.25,
           "the second step");
    expect_near(step.probes.at(0), 1, 1e-6, "the probe after it");
    expect_near(step.inflows.at(1), 1, 1e-5, "the inflow after it");
  }

  void make_a_mistake()
  {
    excmg::Model<2> model     = unit_box<2>();
    model.solver["Tolerence"] = "1e-9";
    try
      {
        const excmg::SolvedModel<2> solved(model);
      }
    catch (const excmg::InputError &error)
      {
        const std::runtime_error &base = error;
        return expect(std::string(base.what()).find("Tolerance") !=
                        std::string::npos,
                      "the refusal names the cure");
      }
    expect(false, "a mistake is refused");
  }

  /// Both formulas are exact for x^2 + (1 + y) h^2.
  void use_the_transfer_alone()
  {
    Triangulation<2> square;
    GridGenerator::hyper_cube(square);
    const FE_Q<2>                fe(1);
    DoFHandler<2>                dofs(square);
    excmg::ThreeLevelTransfer<2> transfer(MPI_COMM_SELF);
    for (int level = 0; level < 3; ++level)
      {
        const auto with_error = [](const double h) {
          return
            [h](const Point<2> &p) { return p[0] * p[0] + (1 + p[1]) * h * h; };
        };
        const auto discrete = with_error(std::ldexp(1., -level));
        square.refine_global(level > 0 ? 1 : 0);
        dofs.distribute_dofs(fe);
        transfer.add_level(dofs);

        Vector<double> u(dofs.n_dofs());
        transfer.initial_guess(u);
        if (level == 2)
          expect_near(largest_error(dofs, u, discrete), 0, 1e-12, "the guess");

        for (const auto &cell : dofs.active_cell_iterators())
          for (const unsigned int v : cell->vertex_indices())
            u(cell->vertex_dof_index(v, 0)) = discrete(cell->vertex(v));
        transfer.set_solution(u);
        if (level == 0)
          continue;
        transfer.extrapolate(u);
        expect_near(largest_error(dofs, u, with_error(0)), 0, 1e-12,
                    "the extrapolation");
      }
  }
} // namespace

int main()
{
  try
    {
      const excmg::Runtime runtime;
      solve_walls();
      solve_point_source();
      solve_smooth_problem();
      solve_in_time();
      make_a_mistake();
      use_the_transfer_alone();
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << '\n';
      return 1;
    }
}
