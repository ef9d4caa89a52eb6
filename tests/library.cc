#include "support.h"

// These come second, since deal.II's macro Assert would break GoogleMock.
#include <excmg/solved_model.h>

#include <deal.II/base/function_lib.h>
#include <deal.II/base/mpi.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/grid/grid_generator.h>

namespace excmg::test
{
  namespace
  {
    namespace grids = dealii::GridGenerator;
    using testing::HasSubstr;

    template <int dim>
    using At = dealii::Point<dim>;

    /// The largest error of a vector at the vertices of all owned cells.
    template <int dim, typename Exact>
    double largest_error(const dealii::DoFHandler<dim>           &dofs,
                         const typename SolvedModel<dim>::Vector &u,
                         const Exact                             &exact)
    {
      double largest = 0;
      for (const auto &cell : dofs.active_cell_iterators())
        if (cell->is_locally_owned())
          for (const unsigned int v : cell->vertex_indices())
            largest =
              std::max(largest, std::abs(u(cell->vertex_dof_index(v, 0)) -
                                         exact(cell->vertex(v))));
      return world().max(largest);
    }

    /// [1, 3]^dim, with material 7 beyond x = 2 and the ids 5 and 9 at its
    /// ends.
    template <int dim>
    void mark_wall(dealii::Triangulation<dim> &wall)
    {
      for (const auto &cell : wall.active_cell_iterators())
        {
          cell->set_material_id(cell->center()[0] > 2 ? 7 : 0);
          for (const auto &face : cell->face_iterators())
            if (face->at_boundary())
              face->set_boundary_id(face->center()[0] < 1.001 ? 5 :
                                    face->center()[0] > 2.999 ? 9 :
                                                                0);
        }
    }

    /// Resistances of 1 and 1/3 in series carry 3 per area under a drop of 4.
    template <int dim>
    void expect_wall(dealii::Triangulation<dim> &wall,
                     const std::string          &engine)
    {
      mark_wall(wall);
      Model<dim> model(wall);
      model.refinements = 2;
      model.materials[7].diffusion =
        dealii::Functions::ConstantFunction<dim>(3);
      model.boundaries[5].value = 4;
      model.boundaries[9].value = 0;
      model.solver["tolerance"] = "1e-12";
      const SolvedModel<dim> solved(model);
      EXPECT_EQ(solved.results().engine, engine);
      EXPECT_NEAR(solved.inflow(5).value, 3 << (dim - 1), 1e-8);

      const auto exact = [](const At<dim> &p) {
        return p[0] < 2 ? 7 - 3 * p[0] : 3 - p[0];
      };
      for (unsigned int level = 0; level <= 2; ++level)
        EXPECT_LT(largest_error(solved.dof_handler(level),
                                solved.solution(level), exact),
                  1e-9);
      for (const auto &cell : solved.dof_handler(2).active_cell_iterators())
        if (cell->is_locally_owned())
          {
            EXPECT_EQ(cell->material_id(), cell->center()[0] > 2 ? 7U : 0U);
            for (const auto &face : cell->face_iterators())
              if (face->at_boundary())
                {
                  EXPECT_EQ(face->boundary_id() == 9,
                            face->center()[0] > 2.999);
                }
          }
    }

    struct Layers : dealii::TensorFunction<2, 3>
    {
      dealii::Tensor<2, 3> value(const At<3> &p) const override
      {
        return dealii::Tensor<2, 3>({{3 + p[0], 0.5, 0.25 * p[1]},
                                     {0.5 + skew, 2, 0.125},
                                     {0.25 * p[1], 0.125, 1 + p[2]}});
      }
      double skew = 0;
    };

    /// Solves 2 du/dt - div((1 + t) grad u) = 2 x + 4 t y.
    struct Ramp : dealii::Function<2>
    {
      double value(const At<2> &p, unsigned int) const override
      {
        const double t = get_time();
        return 1 + p[0] * p[1] + t * p[0] + t * t * p[1];
      }
    };

    template <int dim>
    Model<dim> unit_model(const unsigned int refinements)
    {
      dealii::Triangulation<dim> box;
      grids::subdivided_hyper_cube(box, 3);
      Model<dim> model(box);
      model.refinements         = refinements;
      model.boundaries[0].value = 0;
      return model;
    }
  } // namespace

  TEST(Library, KeepsTheIdsAndPositionsOfAnyMesh)
  {
    dealii::Triangulation<1> line;
    grids::subdivided_hyper_cube(line, 2, 1, 3);
    expect_wall(line, "lattice");

    dealii::Triangulation<2> square;
    grids::hyper_cube(square, 1, 3);
    square.refine_global(2);
    expect_wall(square, "lattice");
    for (const auto &cell : square.active_cell_iterators())
      if (cell->vertex(0).distance({1.5, 2.}) < 1e-9)
        cell->vertex(0)[1] += 0.1;
    expect_wall(square, "patches");

    dealii::Triangulation<3> cube;
    grids::subdivided_hyper_cube(cube, 4, 1, 3);
    expect_wall(cube, "lattice");

    dealii::Triangulation<2> triangles;
    grids::subdivided_hyper_cube_with_simplices(triangles, 2, 1, 3);
    expect_wall(triangles, "patches");

    dealii::Triangulation<3> tetrahedra;
    grids::subdivided_hyper_cube_with_simplices(tetrahedra, 2, 1, 3);
    expect_wall(tetrahedra, "patches");
  }

  TEST(Library, TakesFunctionsLikeTheFormulasThatTheySpell)
  {
    const Layers layers;
    for (const char *engine : {"lattice", "patches", "assembled"})
      {
        Model<3> model         = unit_model<3>(2);
        model.solver           = {{"Engine", engine}, {"Tolerance", "1e-12"}};
        model.probes["middle"] = {0.4, 0.5, 0.6};
        model.point_sources    = {{{0.2, 0.3, 0.3}, 0.1}};

        model.equation       = {"3 + x; 2; 1 + z; 0.5; 0.25 * y; 0.125",
                                "x * y",
                                "(x^2 + y^2 + z^2) / (1 + u^2)",
                                {}};
        model.exact_solution = "sin(x) * y";
        const SolvedModel<3> spelled(model);

        model.names["r2"]    = dealii::Functions::SquareFunction<3>();
        model.equation       = {layers,
                                [](const At<3> &p) { return p[0] * p[1]; },
                                "r2 / (1 + u^2)",
                                {}};
        model.exact_solution = [](const At<3> &p) { return sin(p[0]) * p[1]; };
        const SolvedModel<3> called(model);

        EXPECT_NEAR(called.probe("middle").value, spelled.probe("middle").value,
                    1e-11);
        EXPECT_NEAR(*called.results().levels[2].gradient_error_rms,
                    *spelled.results().levels[2].gradient_error_rms, 1e-8);
      }
  }

  TEST(Library, GivesAFourthOrderFieldAndABarThatHolds)
  {
    const auto exact = [](const At<2> &p) {
      return std::sin(M_PI * p[0]) * std::sin(M_PI * p[1]);
    };
    Model<2> model        = unit_model<2>(5);
    model.equation.source = [&](const At<2> &p) {
      return 2 * M_PI * M_PI * exact(p);
    };
    const SolvedModel<2> solved(model);
    const auto           error = [&](const unsigned int level) {
      return largest_error(solved.dof_handler(level),
                                     solved.extrapolated_solution(level), exact);
    };
    EXPECT_NEAR(std::log2(error(4) / error(5)), 4, 0.2);

    // The trapezoidal rule, since u is zero on the boundary.
    const Quantity integral =
      solved.quantity([](const auto &dofs, const auto &u) {
        return u.l1_norm() / dofs.get_triangulation().n_global_active_cells();
      });
    EXPECT_NEAR(integral.best, 4 / (M_PI * M_PI), integral.uncertainty.value());
    EXPECT_LT(integral.uncertainty, 1e-6);
  }

  TEST(Library, SetsTheTimeOfFunctionsThatAreNotConst)
  {
    for (const char *engine : {"lattice", "patches", "assembled"})
      {
        Ramp     ramp;
        Model<2> model           = unit_model<2>(4);
        model.solver             = {{"Engine", engine}, {"Tolerance", "1e-12"}};
        model.time               = {{"End", "0.5"}, {"Step", "0.05"}};
        model.equation.capacity  = 2;
        model.equation.diffusion = "1 + t";
        model.equation.source    = [](const At<2> &p, const double t) {
          return 2 * p[0] + 4 * t * p[1];
        };
        model.boundaries[0].value = ramp;
        model.initial_value       = ramp;
        model.probes["middle"]    = {0.5, 0.5};
        const SolvedModel<2> solved(model);

        // Q1 holds this solution, so only the damped start leaves an error.
        const StepResult &last = solved.history().back();
        EXPECT_EQ(solved.history().size(), solved.results().time_steps);
        EXPECT_EQ(last.time, 0.5);
        EXPECT_NEAR(last.probes[0], 1.625, 1e-4);
        ramp.set_time(0.5);
        EXPECT_LT(
          largest_error(solved.dof_handler(4), solved.solution(4),
                        [&](const At<2> &p) { return ramp.value(p, 0); }),
          1e-4);

        ramp.set_time(2);
        model.boundaries[0].value = std::as_const(ramp);
        model.initial_value       = 0;
        model.probes["middle"]    = {1., 1.};
        model.refinements         = 1;
        EXPECT_NEAR(SolvedModel<2>(model).probe("middle").value, 8, 1e-12);
      }
  }

  TEST(Library, DoesNotCloseASlit)
  {
    dealii::Triangulation<2> slit;
    grids::hyper_cube_slit(slit, 0, 1);
    Model<2> model(slit);
    model.refinements = 0;
    EXPECT_EQ(SolvedModel<2>(model).results().levels[0].unknowns, 10);
  }

  TEST(Library, FollowsTheManifoldsOfATriangulationThatIsGone)
  {
    const auto shell_model = [] {
      dealii::Triangulation<3> shell;
      grids::hyper_shell(shell, {}, 1, 2, 6, true);
      return Model<3>(shell);
    };
    Model<3> shell            = shell_model();
    shell.refinements         = 4;
    shell.boundaries[0].value = 1;
    shell.boundaries[1].value = 0;
    const SolvedModel<3> solved(shell);
    EXPECT_THAT(solved.results().warnings, testing::IsEmpty());
    expect_covers(solved.inflow(0), 8 * M_PI, 0.05);
    EXPECT_LT(largest_error(solved.dof_handler(4), solved.solution(4),
                            [](const At<3> &p) { return 2 / p.norm() - 1; }),
              5e-3);

    dealii::Triangulation<2> disk;
    grids::hyper_ball(disk);
    Model<2> model(disk);
    model.refinements            = 5;
    model.equation.source        = 4;
    model.boundaries[0].value    = 0;
    model.probes["near the rim"] = {0.98, 0};
    for (const char *engine : {"patches", "assembled"})
      {
        model.solver["Engine"] = engine;
        expect_covers(SolvedModel<2>(model).results().probes[0].quantity,
                      1 - 0.98 * 0.98, 1e-3);
      }
    model.probes.clear();
    model.geometry = "straight";
    EXPECT_NEAR(SolvedModel<2>(model).results().volume, 2, 1e-12);
  }

  TEST(Library, NamesWhatItRefuses)
  {
    const auto refusal_of = [](const std::function<void(Model<3> &)> &spoil) {
      Model<3> model = unit_model<3>(1);
      spoil(model);
      return refusal([&] { SolvedModel<3>{model}; });
    };
    Layers skewed;
    skewed.skew = 0.1;
    EXPECT_THAT(refusal_of([&](auto &m) { m.equation.diffusion = skewed; }),
                HasSubstr("Equation/Diffusion: the tensor is not symmetric"));
    EXPECT_THAT(refusal_of([&](auto &m) { m.equation.source = skewed; }),
                HasSubstr("Equation/Source: the function has 6 components"));
    EXPECT_THAT(refusal_of([](auto &m) {
                  m.materials[0].diffusion = [](const At<3> &p) {
                    return p[0] - 0.5;
                  };
                }),
                HasSubstr("Material 0/Diffusion: at ("));
    EXPECT_THAT(refusal_of([](auto &m) { m.boundaries[4].flux = 1; }),
                HasSubstr("no faces called \"4\""));
    EXPECT_THAT(refusal_of([](auto &m) {
                  m.probes["far"] = {2, 0, 0};
                }),
                HasSubstr("Probe far: (2, 0, 0) is outside"));
    EXPECT_THAT(refusal_of([](auto &m) { m.solver["Tolerence"] = "1e-9"; }),
                HasSubstr("\"Tolerance\""));

    dealii::Triangulation<2> mesh;
    EXPECT_THAT(refusal([&] { Model<2>{mesh}; }), HasSubstr("no cells"));
    grids::subdivided_hyper_cube(mesh, 2);
    mesh.begin_active()->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
    EXPECT_THAT(refusal([&] { Model<2>{mesh}; }), HasSubstr("hanging nodes"));

    const SolvedModel<2> solved(unit_model<2>(1));
    EXPECT_THROW(solved.solution(2), std::out_of_range);
    EXPECT_THROW(solved.extrapolated_solution(0), std::out_of_range);
    EXPECT_THROW(solved.inflow(1), std::out_of_range);
  }

  TEST(Library, LeavesTheMessagesOfItsCallerAlone)
  {
    double      received = 0;
    MPI_Request request  = MPI_REQUEST_NULL;
    MPI_Irecv(&received, 1, MPI_DOUBLE, MPI_ANY_SOURCE, MPI_ANY_TAG,
              MPI_COMM_WORLD, &request);

    dealii::Triangulation<2> square;
    grids::subdivided_hyper_cube(square, 6);
    Model<2> model(square);
    model.boundaries[0].value = "x + y";
    model.probes["p"]         = {0.25, 0.5};
    for (const char *engine : {"lattice", "patches", "assembled"})
      {
        model.solver["Engine"] = engine;
        EXPECT_NEAR(SolvedModel<2>(model).probe("p").value, 0.75, 1e-9);
      }

    const double sent = 42;
    MPI_Send(&sent, 1, MPI_DOUBLE, static_cast<int>(world().rank()), 0,
             MPI_COMM_WORLD);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    EXPECT_EQ(received, sent);
  }

  TEST(Library, FindsEffectivePropertiesAndJoinsPeriodicFaces)
  {
    dealii::Triangulation<2> wall;
    grids::subdivided_hyper_cube(wall, 4, 1, 3);
    mark_wall(wall);
    Model<2> model(wall);
    model.materials[7].diffusion = 3;
    model.effective = {{"Directions", "all"}, {"Sides", "periodic"}};
    const SolvedModel<2>   layers(model);
    const EffectiveResults found = layers.results().effective.value();
    expect_covers(found.diffusion.at("xx"), 1.5, 1e-6);
    expect_covers(found.diffusion.at("yy"), 2, 1e-6);
    EXPECT_THROW(layers.solution(0), std::out_of_range);

    Model<2> ring(wall);
    ring.periodic          = "x";
    ring.equation.reaction = 1;
    ring.equation.source   = "(1 + pi^2) * sin(pi*x)";
    const SolvedModel<2> wave(ring);
    EXPECT_LT(
      largest_error<2>(wave.dof_handler(3), wave.extrapolated_solution(3),
                       [](const At<2> &p) { return std::sin(M_PI * p[0]); }),
      1e-4);
  }

  TEST(Library, HasContactsTotalsTablesAndMeasures)
  {
    dealii::Triangulation<2> wall;
    grids::subdivided_hyper_cube(wall, 2, 1, 3);
    mark_wall(wall);
    Model<2> model(wall);
    model.refinements              = 2;
    model.tables["k"].points       = {{0, 3}, {99, 3}};
    model.materials[7].diffusion   = "k(x)";
    model.boundaries[5].total_flux = 6;
    model.boundaries[9].value      = 0;
    model.contacts["joint"]        = {{0, 7}, 2};
    model.measures["inner"]        = {"mean", "u", {0}};
    model.measures["face"]         = {"maximum", "u", {}, {5}};
    for (const char *engine : {"lattice", "patches", "assembled"})
      {
        model.solver = {{"Engine", engine}, {"Tolerance", "1e-12"}};
        const SolvedModel<2> solved(model);
        EXPECT_NEAR(solved.inflow("joint").value, 6, 1e-8);
        EXPECT_NEAR(solved.measure("inner").value, 8.5, 1e-8);
        EXPECT_NEAR(solved.measure("face").value, 10, 1e-8);

        const auto u = solved.solution(1);
        for (const auto &cell : solved.dof_handler(1).active_cell_iterators())
          for (unsigned int v = 0; v < 4 && cell->is_locally_owned(); ++v)
            EXPECT_NEAR(u(cell->vertex_dof_index(v, 0)),
                        cell->material_id() == 7 ? 3 - cell->vertex(v)[0] :
                                                   13 - 3 * cell->vertex(v)[0],
                        1e-8);
      }
  }

  TEST(Library, HasWellsAxesLatentHeatAndASteadyStart)
  {
    dealii::Triangulation<2> square;
    grids::subdivided_hyper_cube(square, 2, 1, 3);
    Model<2> aquifer(square);
    aquifer.refinements         = 4;
    aquifer.boundaries[0].value = "log(sqrt((x - 2)^2 + (y - 2)^2))";
    aquifer.wells["w"]          = {{2, 2}, 1e-3, -2 * M_PI};
    aquifer.time                = {{"End", "1"}, {"Step", "0.5"}};
    aquifer.initial_value       = "steady";
    expect_covers(SolvedModel<2>(aquifer).well("w"), std::log(1e-3), 1e-3);

    // The ring has the volume 16 pi, and gets 5 for each unit of it.
    Model<2> ring(square);
    ring.axisymmetric              = true;
    ring.equation.latent_heat      = 3;
    ring.equation.melting_range    = {0.5, 1};
    ring.materials[0].total_source = 80 * M_PI;
    ring.time                      = {{"End", "1"}, {"Step", "1"}};
    ring.measures["mean"]          = {};
    EXPECT_NEAR(SolvedModel<2>(ring).measure("mean").value, 2, 1e-6);
  }

  TEST(Library, HasDerivedNumbersObservationsAndSurveys)
  {
    dealii::Triangulation<3> bar;
    grids::subdivided_hyper_rectangle(bar, {10, 1, 1}, {0, 0, -1}, {10, 1, 0},
                                      true);
    Model<3> rod(bar);
    rod.boundaries[0].value   = 5;
    rod.boundaries[1].value   = 0;
    rod.probes["p"]           = {2, 0.5, 0};
    rod.observed["p"]         = "4.5";
    rod.derived["resistance"] = "5 / inflow(0)";
    const SolvedModel<3> solved(rod);
    EXPECT_NEAR(solved.derived("resistance").best, 10, 1e-6);
    EXPECT_NEAR(solved.probe("p").misfit_rms.value(), 0.5, 1e-6);

    Model<3> ground(bar);
    ground.equation.diffusion = 0.01;
    ground.survey["File"] =
      write_file("wenner.loc", "2 0 8 0 1\n4 0 6 0\n").string();
    ground.refinements = 2;
    expect_covers(SolvedModel<3>(ground)
                    .results()
                    .survey.value()
                    .apparent_resistivity[0]
                    .value(),
                  100, 3);
  }
} // namespace excmg::test
