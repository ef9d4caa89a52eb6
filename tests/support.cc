#include "support.h"

#include <excmg/input/prm/read_problem.h>
#include <excmg/jobs/job.h>

#include <unistd.h>

#include <cstdlib>
#include <fstream>

namespace excmg::test
{
  namespace
  {
    struct ScratchFolder
    {
      ScratchFolder() { std::filesystem::create_directories(path); }
      ~ScratchFolder()
      {
        std::error_code ignored;
        std::filesystem::remove_all(path, ignored);
      }
      const std::filesystem::path path =
        std::filesystem::temp_directory_path() /
        fmt::format("excmg-test-{}", getpid());
    };

    Results results_of(const Problem &problem, const Communicator &communicator)
    {
      Observer nobody;
      return run_job(problem, {}, communicator, nobody).results;
    }
  } // namespace

  Entries operator+(Entries a, const Entries &b)
  {
    a.insert(a.end(), b.begin(), b.end());
    return a;
  }

  Entries unit_box(const unsigned int dim,
                   const unsigned int cells,
                   const unsigned int refinements)
  {
    Entries entries = {fmt::format("Mesh/Cells={}", cells),
                       fmt::format("Mesh/Refinements={}", refinements)};
    for (unsigned int d = 0; d < dim; ++d)
      entries.push_back(fmt::format("Mesh/{}=0, 1", "XYZ"[d]));
    return entries;
  }

  void expect_covers(const Quantity &quantity,
                     const double    exact,
                     const double    widest)
  {
    ASSERT_TRUE(quantity.uncertainty) << quantity.no_basis;
    EXPECT_NEAR(quantity.best, exact, *quantity.uncertainty);
    EXPECT_LT(*quantity.uncertainty, widest);
  }

  Communicator world()
  {
    return Communicator(MPI_COMM_WORLD);
  }

  std::filesystem::path write_file(const std::string &name,
                                   const std::string &bytes)
  {
    static const ScratchFolder folder;
    std::ofstream(folder.path / name, std::ios::binary) << bytes;
    return folder.path / name;
  }

  std::string mesh_entry(const std::string &script)
  {
    std::filesystem::path file = write_file("part.geo", script + "\n");
    const std::string     command =
      "env -i PATH=\"$PATH\" HOME=/ gmsh -v 1 -3 '" + file.string() + "'";
    if (std::system(command.c_str()) != 0) // NOLINT(bugprone-command-processor)
      throw std::runtime_error(command + " failed.");
    return "Mesh/File=" + file.replace_extension("msh").string();
  }

  Problem problem_of(const Entries &entries)
  {
    return read_problem(write_file("empty.prm", ""), entries);
  }

  Results solve(const Entries &entries, const Communicator &communicator)
  {
    return results_of(problem_of(entries), communicator);
  }

  Problem example(const std::string &name, const Entries &entries)
  {
    return read_problem(std::filesystem::path(EXCMG_EXAMPLES) / name, entries);
  }

  Results solve_example(const std::string &name, const Entries &entries)
  {
    return results_of(example(name, entries), world());
  }

  std::string refusal(const std::function<void()> &work)
  {
    try
      {
        work();
      }
    catch (const InputError &error)
      {
        return error.what();
      }
    return "not refused";
  }

  const Quantity &find(const std::vector<NamedQuantity> &quantities,
                       const std::string                &name)
  {
    for (const NamedQuantity &named : quantities)
      if (named.name == name)
        return named.quantity;
    throw std::out_of_range("There is no quantity " + name);
  }
} // namespace excmg::test
