// The engines discretize alike and share no code for it, so each is a test of
// the others.

#include <excmg/lattice/long_rows.h>

#include <fmt/ranges.h>

#include <numeric>
#include <random>

#include "draw.h"
#include "fuzz/samples.h"

namespace excmg::test
{
  namespace
  {
    class RandomProblem
    {
    public:
      explicit RandomProblem(const unsigned int seed)
        : generator(seed)
        , dim(seed % 7 == 0 ? 1 : 2 + seed % 2)
      {
        add_mesh();
        add_equation(seed / 2 % 4);
        add_boundaries();
        entries.push_back("Solver/Tolerance=1e-11");
        entries.push_back(
          "Solver/Iteration=" +
          one_of({"automatic", "CG", "Jacobi-CG", "multigrid-CG", "AMG-CG"}));
        entries.push_back(
          "Solver/Initial guess=" +
          one_of({"extrapolated", "serendipity", "quadratic", "linear"}));
      }

      /// The same on random voxels, of which many touch only at edges and
      /// corners. A reaction holds the closed pores.
      Entries on_voxels()
      {
        const unsigned int n = dim == 3 ? 4 : 6;
        std::string        labels(std::lround(std::pow(n, dim)), '\0');
        for (char &label : labels)
          label = static_cast<char>(below(5) < 3 ? 1 + below(2) : 0);
        labels.front() = labels.back() = 0;
        labels[n - 1] = labels[labels.size() - n] = 0;
        labels[1]                                 = 1;
        labels[n - 2]                             = 2;

        const std::string shape =
          per_axis(", ", [&](char) { return std::to_string(n); }) + ",";
        Entries result;
        for (const std::string &entry : entries)
          if (entry.find("Material") != 0 && entry.find("Boundary hole") != 0 &&
              entry.find("Where") == std::string::npos)
            result.push_back(entry);
        return result +
               Entries{
                 fmt::format("Mesh/Cells={}", n / 2),
                 "Mesh/Refinements=2",
                 "Data label/File=" +
                   write_file("voxels.npy", fuzz::samples::npy_file(
                                              "|u1", "True", shape, labels))
                     .string(),
                 "Material a/Region=label == 1",
                 "Material a/Void=true",
                 "Material b/Region=label == 2",
                 "Material b/Void=true",
                 "Boundary a/" + one_of({"Flux", "Transfer coefficient"}) +
                   "=" + smooth(),
                 "Boundary b/" + one_of({"Value", "Flux"}) + "=" + smooth(),
                 "Equation/Reaction=3",
                 "Probe p/Position=" +
                   per_axis(", ", [](char) { return "0.1"; }),
                 "Point source s/Position=" +
                   per_axis(", ", [](char) { return "0.07"; })};
      }

      /// The same on a Gmsh mesh of the unit box with a round hole. The kinds
      /// are simplices, cubes, both in 2D, and simplices of second order around
      /// an oval hole.
      Entries on_curved_mesh(const unsigned int kind)
      {
        std::string script = fmt::format(
          "SetFactory(\"OpenCASCADE\"); Rectangle(1) = {{0, 0, 0, 1, 1}}; "
          "Disk(2) = {{0.72, 0.72, 0, {}, 0.17}};\n"
          "BooleanDifference(3) = {{ Surface{{1}}; Delete; }}{{ Surface{{2}}; "
          "Delete; }};\n"
          "Mesh.MeshSizeMin = {}; Mesh.MinimumCirclePoints = 8; "
          "Mesh.MinimumCurvePoints = 9; Mesh.ElementOrder = {};\n",
          kind == 3 ? 0.19 : 0.17, between(0.5, 0.9), kind == 3 ? 2 : 1);
        const bool has_cubes = kind == 1 || kind == 2;
        if (has_cubes)
          script += fmt::format(
            "Recombine Surface{{3}}; Mesh.RecombinationAlgorithm = {};\n",
            kind == 2 && dim == 2 ? 0 : 2);
        if (dim == 3)
          script += fmt::format(
            "Extrude {{0, 0, 1}} {{ Surface{{3}}; Layers{{1}}; {} }}\n",
            has_cubes ? "Recombine;" : "");

        Entries result = {mesh_entry(script + groups_of_unit_box(dim)),
                          "Mesh/Refinements=2", "Boundary hole/Faces=all",
                          "Boundary hole/Transfer coefficient=" + smooth()};
        for (const std::string &entry : entries)
          if (entry.find("Mesh") != 0 && entry.find("Material") != 0 &&
              entry.find("Boundary hole") != 0 &&
              entry.find("Where") == std::string::npos)
            result.push_back(entry);
        return result;
      }

      Entries entries;

    private:
      // The standard fixes the generator's numbers, but not its distributions'.
      unsigned int below(const std::size_t n) { return generator() % n; }
      double       between(const double low, const double high)
      {
        return low + (high - low) * below(1000) / 1000;
      }
      std::string one_of(const std::vector<std::string> &choices)
      {
        return choices[below(choices.size())];
      }

      std::string per_axis(const std::string                      &separator,
                           const std::function<std::string(char)> &piece)
      {
        std::string text = piece('x');
        for (unsigned int d = 1; d < dim; ++d)
          text += separator + piece("xyz"[d]);
        return text;
      }

      /// Between 0.5 and 1.5.
      std::string smooth()
      {
        const auto term = [&](const char axis) {
          return fmt::format("{}*{}", between(-2, 2), axis);
        };
        if (below(2) == 0)
          return "(1 + sin(" + per_axis(" + ", term) + ")/2)";
        return "(1 + " +
               per_axis(
                 "*",
                 [&](const char axis) { return "cos(" + term(axis) + ")"; }) +
               "/2)";
      }

      void add_mesh()
      {
        for (unsigned int d = 0; d < dim; ++d)
          entries.push_back(
            fmt::format("Mesh/{}=0, 0.5, {}", "XYZ"[d], between(1, 1.5)));
        entries.push_back("Mesh/Cells=" + per_axis(",", [&](char) {
                            return one_of({"1", "1", "2"});
                          }));
        entries.push_back(
          fmt::format("Mesh/Refinements={}", dim == 3 ? 2 + below(2) : 4));
        if (below(3) == 0)
          entries.push_back(
            "Mesh/Stretch=" + per_axis(";", [](const char axis) {
              return fmt::format("{0} + {0}*({0} - 0.5)/2", axis);
            }));
        for (const char *section : {"Probe p", "Point source s"})
          entries.push_back(section + std::string("/Position=") +
                            per_axis(",", [&](char) {
                              return fmt::format("{}", between(0, 0.5));
                            }));
        entries.push_back(
          fmt::format("Point source s/Strength={}", between(-0.1, 0.1)));
      }

      /// Kinds 0 to 3 reach the three kernels, the last with a full tensor.
      void add_equation(const unsigned int kind)
      {
        const auto coefficient = [&](char) {
          return kind < 2 ? fmt::format("{}", between(0.5, 2)) : smooth();
        };
        std::string diffusion = below(2) == 0 && kind < 3 ?
                                  coefficient('x') :
                                  per_axis(";", coefficient);
        for (unsigned int n = 0; kind == 3 && n < dim * (dim - 1) / 2; ++n)
          diffusion += fmt::format("; {}*{}", between(-0.15, 0.15), smooth());
        entries.push_back("Equation/Diffusion=" + diffusion);
        entries.push_back("Equation/Reaction=" +
                          one_of({"0", coefficient('x')}));
        entries.push_back("Equation/Source=" + smooth());
        entries.push_back("Equation/Exact solution=" + smooth());
        if (kind == 0)
          return;
        entries = entries + Entries{"Material inlay/Region=x < 0.5",
                                    "Material inlay/Diffusion=" +
                                      per_axis(";", coefficient),
                                    "Material inlay/Source=-1"};
        if (dim > 1 && below(2) == 0)
          entries =
            entries +
            Entries{"Material hole/Region=y > 0.5 && " +
                      one_of({"x > 0.5", dim == 3 ? "z > 0.5" : "x < 0.5"}),
                    "Material hole/Void=true",
                    "Boundary hole/" +
                      one_of({"Value", "Flux", "Transfer coefficient"}) + "=" +
                      smooth()};
      }

      void add_boundaries()
      {
        entries.push_back("Boundary xmin/Value=" + smooth());
        for (unsigned int face = 1; face < 2 * dim; ++face)
          {
            const std::string section = fmt::format(
              "Boundary {}{}/", "xyz"[face / 2], face % 2 == 0 ? "min" : "max");
            const std::string kind =
              one_of({"", "Value", "Value", "Flux", "Transfer coefficient"});
            if (kind.empty())
              continue;
            entries.push_back(section + kind + "=" + smooth());
            if (kind == "Transfer coefficient")
              entries.push_back(section + "Ambient=" + smooth());
            if (face == 2 && below(2) == 0)
              entries.push_back(section + "Where=x > 0.5");
          }
      }

      std::mt19937       generator;
      const unsigned int dim;
    };

    /// Every number of a run that does not depend on how it was solved.
    std::map<std::string, double> numbers(const Results &results)
    {
      std::map<std::string, double> all = {
        {"minimum", results.minimum},
        {"maximum", results.maximum},
        {"probe", results.probes[0].quantity.value}};
      for (const auto &[name, inflow] : results.inflows)
        all["inflow " + name] = inflow.value;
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

  TEST(Engines, AgreeInTime)
  {
    for (unsigned int seed = 1; seed <= 12 / thinning; ++seed)
      {
        const Entries entries =
          RandomProblem(seed).entries +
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
