#pragma once

#include <excmg/driver/solve.h>

#include <gmock/gmock.h>

#include <filesystem>

namespace excmg::test
{
  /// Entries in the form of --set.
  using Entries = std::vector<std::string>;

  Entries operator+(Entries a, const Entries &b);

  /// The mesh entries of the unit line, square or cube.
  Entries
  unit_box(unsigned int dim, unsigned int cells, unsigned int refinements);

  Communicator world();

  /// Writes a file into a folder of this process, and returns its path.
  std::filesystem::path write_file(const std::string &name,
                                   const std::string &bytes);

  /// Runs Gmsh on a script, and returns the entry that names its mesh.
  std::string mesh_entry(const std::string &script);

  Problem problem_of(const Entries &entries);
  Results solve(const Entries      &entries,
                const Communicator &communicator = world());

  /// Reads a file of the prm folder, or solves it too.
  Problem example(const std::string &name, const Entries &entries = {});
  Results solve_example(const std::string &name, const Entries &entries = {});

  /// The message with which @p work is refused, or "not refused".
  std::string refusal(const std::function<void()> &work);

  const Quantity &find(const std::vector<NamedQuantity> &quantities,
                       const std::string                &name);

  /// That a quantity has a bar, which holds the exact value and is narrower
  /// than @p widest.
  void expect_covers(const Quantity &quantity, double exact, double widest);

  /// A matcher of warnings, of which one has that text.
  inline auto warns_of(const std::string &text)
  {
    return testing::Contains(testing::HasSubstr(text));
  }

  /// A suite whose tests run on each engine.
  class OnEachEngine : public testing::TestWithParam<const char *>
  {
  protected:
    static Entries engine()
    {
      return {std::string("Solver/Engine=") + GetParam()};
    }
    static Results solve(const Entries &entries)
    {
      return test::solve(entries + engine());
    }
  };

#define EXCMG_ON_EACH_ENGINE(Suite)                                \
  using Suite = excmg::test::OnEachEngine;                         \
  INSTANTIATE_TEST_SUITE_P(                                        \
    On, Suite, testing::Values("lattice", "patches", "assembled"), \
    [](const auto &info) { return std::string(info.param); })
} // namespace excmg::test
