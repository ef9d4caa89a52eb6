// The engines discretize alike and share no code for it, so each is a test of
// the others.

#include <excmg/lattice/long_rows.h>

#include <fmt/ranges.h>

#include <numeric>

#include "random_problem.h"

namespace excmg::test
{
  namespace
  {
    /// Every number of a run that does not depend on how it was solved.
    std::map<std::string, double> numbers(const Results &results)
    {
      std::map<std::string, double> all = {{"minimum", results.minimum},
                                           {"maximum", results.maximum}};
      for (const QuantityKind *kind : quantity_kinds)
        for (const auto &[name, quantity] : results.*kind->in_results)
          all[kind->label + (" " + name)] = quantity.value;
      for (const LevelResult &level : results.levels)
        for (const auto &[name, value] : std::map<std::string, double>{
               {"unknowns", level.unknowns},
               {"guess", level.guess_distance.rms},
               {"error", level.error->rms},
               {"largest error", level.error->max},
               {"energy", *level.error_energy},
               {"extrapolated", level.extrapolated_error.value_or(Norms()).rms},
               {"gradient", level.gradient_error_rms.value_or(0)},
               {"extrapolated gradient",
                level.extrapolated_gradient_error_rms.value_or(0)}})
          all[fmt::format("{} on level {}", name, level.number)] = value;
      return all;
    }

    /// Assertions and sanitizers make these problems thirty times as slow.
#ifdef DEBUG
    constexpr unsigned int thinning = 6;
#else
    constexpr unsigned int thinning = 1;
#endif

    /// The flux at each of this rank's points of the output, by its position. A
    /// pinch has several.
    using Fluxes = std::multimap<Index, Point>;

    Fluxes flux_by_position(const Entries      &entries,
                            const Communicator &communicator)
    {
      const Problem problem = problem_of(entries);
      Observer      nobody;
      const Piece   piece =
        Solution(problem, communicator, nobody).fields().piece().first;
      Fluxes flux;
      for (std::size_t p = 0; p < piece.points.size(); ++p)
        {
          // The factor is irrational, so that no node lies halfway between two
          // keys.
          const auto key = [&](const unsigned int d) {
            return std::lround(1e4 * M_PI * piece.points[p][d]);
          };
          flux.insert(
            {{key(0), key(1), key(2)},
             {piece.values[3][p], piece.values[4][p], piece.values[5][p]}});
        }
      return flux;
    }

    void expect_same_flux(const Entries                  &entries,
                          const std::vector<std::string> &engines)
    {
      const Fluxes reference = flux_by_position(
        entries + Entries{"Solver/Engine=assembled"}, Communicator());
      for (const std::string &engine : engines)
        {
          double largest_difference = 0;
          for (const auto &[position, flux] : flux_by_position(
                 entries + Entries{"Solver/Engine=" + engine}, world()))
            {
              double nearest = INFINITY;
              for (auto [other, end] = reference.equal_range(position);
                   other != end; ++other)
                nearest =
                  std::min(nearest, std::hypot(flux[0] - other->second[0],
                                               flux[1] - other->second[1],
                                               flux[2] - other->second[2]));
              largest_difference = std::max(largest_difference, nearest);
            }
          EXPECT_LT(largest_difference, 1e-7) << engine;
        }
    }

    void expect_agreement(const Results &results, const Results &reference)
    {
      EXPECT_TRUE(results.converged);
      EXPECT_LT(results.imbalance, 1e-8);
      const std::map<std::string, double> found = numbers(results);
      for (const auto &[name, value] : numbers(reference))
        EXPECT_NEAR(found.at(name), value, 1e-8 * (1 + std::abs(value)))
          << name;
    }

    void expect_fast_engines_agree(const Entries &entries,
                                   const Results &reference)
    {
      for (const std::string engine : {"lattice", "patches"})
        {
          SCOPED_TRACE(engine);
          expect_agreement(solve(entries + Entries{"Solver/Engine=" + engine}),
                           reference);
        }
    }
  } // namespace

  TEST(Engines, AgreeOnRandomProblemsAcrossRanksThreadsAndInstructionSets)
  {
    const unsigned int threads = n_threads();
    const bool         alone   = world().size() == 1;

    // Each count of ranks draws other problems. Any eight in a row have every
    // kind of coefficient.
    const unsigned int n_seeds = (alone ? 48 : 12) / thinning;
    const unsigned int first   = alone ? 1 : 1 + (world().size() - 2) * n_seeds;
    for (unsigned int seed = first; seed < first + n_seeds; ++seed)
      {
        const Entries entries = RandomProblem(seed).entries;
        SCOPED_TRACE(
          fmt::format("--set '{}'", fmt::join(entries, "' --set '")));
        const Results reference =
          solve(entries + Entries{alone ? "Solver/Engine=assembled" :
                                          "Solver/Engine=lattice"},
                Communicator());
        if (!alone)
          expect_agreement(solve(entries + Entries{"Solver/Engine=assembled"}),
                           reference);
        for (const InstructionSet set : supported_instruction_sets())
          {
            set_instruction_set(set);
            set_n_threads(alone ?
                            1 + (seed + static_cast<unsigned int>(set)) % 2 :
                            threads);
            expect_fast_engines_agree(entries, reference);
          }
        set_n_threads(threads);
      }
  }

  TEST(Engines, AgreeWhereRowsRunAlongYOrZ)
  {
    for (unsigned int seed = 1; seed <= 6 / thinning; ++seed)
      {
        // These seeds draw problems in 3D.
        const unsigned int along = 1 + seed % 2;
        std::string        values(24, '\0');
        std::iota(values.begin(), values.end(), 1);
        const Entries entries =
          RandomProblem(7 + 2 * seed).entries +
          Entries{along == 1 ? "Mesh/Cells=1, 3, 1" : "Mesh/Cells=1, 1, 10",
                  "Mesh/Refinements=2",
                  "Data f/File=" +
                    write_file("source.npy",
                               fuzz::samples::npy_file("|u1", "True",
                                                       "2, 3, 4,", values))
                      .string(),
                  "Equation/Source=f/10 + x*y^2*z^3"};
        SCOPED_TRACE(
          fmt::format("--set '{}'", fmt::join(entries, "' --set '")));
        ASSERT_EQ(lattice::axis_of_rows(problem_of(entries), world().size()),
                  along);
        expect_agreement(
          solve(entries),
          solve(entries + Entries{"Solver/Engine=assembled"}, Communicator()));
        expect_same_flux(entries, {"lattice"});
      }
  }

  TEST(Engines, KeepTheStatedAxesWhereRowsRunAlongY)
  {
    const Entries entries =
      unit_box(3, 1, 3) + Entries{"Mesh/Cells=1, 3, 1",
                                  "Boundary all/Value=x + 10*y + 100*z",
                                  "Solver/Tolerance=1e-12"};
    const Problem  problem = problem_of(entries);
    Observer       nobody;
    const Solution solution(problem, world(), nobody);
    const auto     fields   = solution.fields();
    double         n_values = 0;
    for (const Segment &segment : fields.segments())
      for (std::size_t i = 0; i < segment.n_nodes; ++i, ++n_values)
        {
          const auto [x, y, z] = unflatten(
            segment.first_node + static_cast<std::int64_t>(i), {9, 25, 9});
          ASSERT_NEAR(segment.values[i], x / 8. + 10 * y / 24. + 100 * z / 8.,
                      1e-8);
        }
    EXPECT_EQ(world().sum(n_values), 9 * 25 * 9);
    EXPECT_THAT(refusal([&] {
                  solve(entries +
                        Entries{"Boundary all/Value=1/(x + (y - 1)^2 + z)"});
                }),
                testing::HasSubstr("(0, 1, 0)"));
  }

  TEST(Engines, AgreeOnTheFluxAtEveryNode)
  {
    for (unsigned int seed = 2; seed <= 1 + 12 / thinning; ++seed)
      {
        RandomProblem random(seed);
        const Entries entries =
          seed % 3 == 0 ? random.on_voxels() :
                          random.entries + Entries{"Mesh/Refinements=2"};
        SCOPED_TRACE(seed);
        expect_same_flux(entries, {"lattice", "patches", "assembled"});
      }
  }

  TEST(Engines, AgreeOnVoxelsThatTouchOnlyAtEdgesAndCorners)
  {
    const unsigned int n_seeds = (world().size() == 1 ? 24 : 6) / thinning;
    for (unsigned int seed = 1; seed <= n_seeds; ++seed)
      {
        const std::array variants = {
          Entries{},
          Entries{"Equation/Diffusion=2 + sin(u + x)",
                  "Equation/Source=1 - u^3"},
          Entries{"Time/End=0.1", "Time/Step=0.05"},
          Entries{"Solver/Iteration=V-cycle"}, Entries{"Mesh/Refinements=3"}};
        const Entries entries =
          RandomProblem(seed + 10 * world().size()).on_voxels() +
          variants[seed % variants.size()];
        SCOPED_TRACE(
          fmt::format("--set '{}'", fmt::join(entries, "' --set '")));

        const Results reference =
          solve(entries + Entries{"Solver/Engine=assembled"}, Communicator());
        EXPECT_EQ(
          reference.levels.back().unknowns,
          problem_of(entries).domain.n_nodes(reference.levels.back().number));
        expect_fast_engines_agree(entries, reference);
        if (world().size() > 1)
          expect_agreement(solve(entries + Entries{"Solver/Engine=assembled"}),
                           reference);
      }
  }

  TEST(Engines, AgreeOnCurvedMeshes)
  {
    const bool         alone   = world().size() == 1;
    const unsigned int n_seeds = (alone ? 24 : 6) / thinning;
    const unsigned int first   = alone ? 1 : 1 + (world().size() - 2) * n_seeds;
    for (unsigned int seed = first; seed < first + n_seeds; ++seed)
      {
        const std::array variants = {
          Entries{},
          Entries{"Equation/Diffusion=2 + sin(u + x)",
                  "Equation/Source=1 - u^3"},
          Entries{"Time/End=0.1", "Time/Step=0.03 + t/2", "Mesh/Refinements=1"},
          Entries{"Solver/Iteration=V-cycle"},
          Entries{"Boundary hole/Flux=1 - u^4", "Time/End=0.1",
                  "Time/Step=0.05", "Mesh/Refinements=1"}};

        // Every seventh seed would draw a line.
        const Entries entries = RandomProblem(seed % 7 == 0 ? seed + 100 : seed)
                                  .on_curved_mesh(seed / 2 % 4) +
                                variants[seed % variants.size()];
        SCOPED_TRACE(
          fmt::format("--set '{}'", fmt::join(entries, "' --set '")));
        ASSERT_NE(problem_of(entries).domain.mesh().curvature(), nullptr);
        const Entries plain     = entries + Entries{"Solver/Engine=assembled"};
        const Results reference = solve(plain, Communicator());
        const Results results   = solve(entries);
        EXPECT_EQ(results.engine, "patches");
        EXPECT_NEAR(results.volume, reference.volume, 1e-12);
        expect_agreement(results, reference);
        if (!alone)
          expect_agreement(solve(plain), reference);
        if (seed % variants.size() == 0)
          expect_same_flux(entries, {"patches"});
      }
  }

  TEST(Engines, AgreeOnContactsWellsAndMeasures)
  {
    const bool         alone   = world().size() == 1;
    const unsigned int n_seeds = (alone ? 30 : 6) / thinning;
    const unsigned int first   = alone ? 1 : 1 + (world().size() - 2) * n_seeds;
    for (unsigned int seed = first; seed < first + n_seeds; ++seed)
      {
        const std::array variants = {
          Entries{},
          Entries{"Equation/Diffusion=2 + sin(u + x)", "Equation/Reaction=u^2"},
          Entries{"Time/End=0.1", "Time/Step=0.05", "Time/Initial value=steady",
                  "Material a/Total source=9*t"},
          Entries{"Solver/Iteration=multigrid-CG", "Mesh/Refinements=3"},
          Entries{"Time/End=0.1", "Time/Step=0.1", "Equation/Capacity=1 + u^2",
                  "Mesh/Refinements=1"}};
        RandomProblem random(seed);
        const bool    is_box = seed % 3 > 0 || seed % 7 == 0;
        const Entries entries =
          random.with_engineering(
            is_box ? random.entries + Entries{"Mesh/Refinements=2"} :
                     random.on_curved_mesh(seed / 6 % 3)) +
          variants[seed % (is_box ? variants.size() : 3)];
        SCOPED_TRACE(
          fmt::format("--set '{}'", fmt::join(entries, "' --set '")));

        const Entries plain     = entries + Entries{"Solver/Engine=assembled"};
        const Results reference = solve(plain, Communicator());
        EXPECT_EQ(
          reference.levels.back().unknowns,
          problem_of(entries).domain.n_nodes(reference.levels.back().number));
        is_box ? expect_fast_engines_agree(entries, reference) :
                 expect_agreement(solve(entries), reference);
        if (!alone)
          expect_agreement(solve(plain), reference);
        if (is_box && seed % variants.size() == 0)
          expect_same_flux(entries, {"lattice", "patches"});
      }
  }

  TEST(Engines, AgreeInTime)
  {
    // Each count of ranks draws other problems.
    const unsigned int n_seeds = (world().size() == 1 ? 12 : 6) / thinning;
    const unsigned int first =
      1 + world().size() % 2 * (world().size() - 1) * 3;
    for (unsigned int seed = first; seed < first + n_seeds; ++seed)
      {
        // Every rank solves the reference, also where they outnumber the cores.
        const Entries entries =
          RandomProblem(seed).entries +
          (world().size() > 2 ? Entries{"Mesh/Refinements=2"} : Entries{}) +
          Entries{"Time/End=0.1",
                  "Time/Step=0.02 + t/2",
                  "Time/Initial value=cos(3*x)",
                  seed % 2 == 0 ? "Time/Scheme=backward Euler" :
                                  "Time/Scheme=Crank-Nicolson",
                  seed % 3 == 0 ? "Equation/Capacity=1 + x*t" :
                                  "Equation/Capacity=2",
                  "Boundary xmin/Value=1 + (t > 0.03)*sin(9*t)"};
        SCOPED_TRACE(
          fmt::format("--set '{}'", fmt::join(entries, "' --set '")));
        const Results reference =
          solve(entries + Entries{"Solver/Engine=assembled"}, Communicator());
        expect_fast_engines_agree(entries, reference);
        if (world().size() > 1)
          expect_agreement(solve(entries + Entries{"Solver/Engine=assembled"}),
                           reference);
      }
  }

  TEST(Threads, ChangeNoBitOfAResult)
  {
    const unsigned int threads = n_threads();
    for (const unsigned int seed : {1, 3, 5, 6, 9})
      {
        const Entries entries =
          RandomProblem(seed).entries +
          Entries{seed > 5 ? "Solver/Engine=patches" : "Solver/Engine=lattice",
                  "Mesh/Cells=3", "Mesh/Refinements=3",
                  "Solver/Iteration=multigrid-CG"};
        set_n_threads(1);
        const auto reference = numbers(solve(entries));
        set_n_threads(3);
        EXPECT_EQ(numbers(solve(entries)), reference);
      }
    set_n_threads(threads);
  }
} // namespace excmg::test
