#include <excmg/input/read_problem.h>

#include "support.h"

namespace excmg::test
{
  using testing::Contains;
  using testing::HasSubstr;

  namespace
  {
    const std::string plain_file =
      "subsection Mesh\n  set X = -1, 1\nend\nsubsection Probe é\n  set "
      "Position = -0.5\nend\n";

    std::string refusal_of_file(const std::string &text)
    {
      return refusal([&] { read_problem(write_file("wall.prm", text)); });
    }
  } // namespace

  TEST(ParameterFiles, MayBeSavedInAnyUsualWay)
  {
    std::string utf16 = "\xFF\xFE";
    for (const char16_t c : std::u16string(
           u"subsection Mesh\r\nset X = −1, 1\r\nend\r\nsubsection Probe "
           u"é\r\nset Position = -0.5\r\nend"))
      utf16 += {static_cast<char>(c & 255U), static_cast<char>(c >> 8U)};
    const std::string expected =
      read_problem(write_file("a.prm", plain_file)).parameters;
    for (const std::string &text :
         {utf16, "\xEF\xBB\xBF" + plain_file,
          std::string(
            "SUBSECTION mesh\r\tSet\tx=-1, \\\r 1 # \xB0\rEnd\rsubsection "
            "PROBE  \xE9\rset position=\xA0-0.5\rend"),
          "include " + write_file("b.prm", plain_file).filename().string()})
      EXPECT_EQ(read_problem(write_file("a.prm", text)).parameters, expected);
  }

  TEST(ParameterFiles, AsUsedReadBackTheSameAndKeepTheirOrder)
  {
    const Problem first =
      problem_of(unit_box(2, 2, 1) +
                 Entries{"Constants=a = 2", "Boundary z #1, a/b/Faces=all",
                         "Boundary z #1, a/b/Value=a", "Boundary a/Faces=xmin",
                         "Boundary a/Flux=1"});
    const Problem again =
      read_problem(write_file("used.prm", first.parameters));
    EXPECT_EQ(again.parameters, first.parameters);
    EXPECT_EQ(again.equation.boundaries[0].name, "z #1, a/b");
    EXPECT_EQ(again.domain.faces[0].boundary, 1);
    EXPECT_TRUE(again.warnings.empty());
  }

  TEST(ParameterFiles, AreRefusedWithTheLineAndTheCure)
  {
    EXPECT_THAT(
      refusal_of_file("\nsubsection Material brick\n set Difusion = 1\nend"),
      HasSubstr("wall.prm:3: Material brick has no entry \"Difusion\". Did you "
                "mean \"Diffusion\"?"));
    EXPECT_THAT(refusal_of_file("subsection Boundry top\nend"),
                HasSubstr("Did you mean \"Boundary top\"?"));
    EXPECT_THAT(refusal_of_file("subsection Mesh\nsubsection Solver"),
                HasSubstr("wall.prm:2: Mesh is still open"));
    EXPECT_THAT(refusal_of_file("subsection Probe P"),
                HasSubstr("Probe P is never closed"));
    EXPECT_THAT(refusal_of_file("subsection Probe\nend"),
                HasSubstr("needs a name"));
    EXPECT_THAT(refusal_of_file("X = 1"), HasSubstr("wall.prm:1: cannot read"));
    EXPECT_THAT(refusal_of_file("include wall.prm"),
                HasSubstr("include each other"));
    EXPECT_THAT(refusal_of_file(""), HasSubstr("there is no mesh"));
  }

  TEST(ParameterFiles, DrawWarningsForEntriesWithoutEffect)
  {
    const Problem problem = problem_of(
      unit_box(1, 2, 1) + Entries{"Boundary xmin/Ambient=3",
                                  "Boundary all/Value=1", "Solver/Growth=2"});
    EXPECT_THAT(problem.warnings,
                Contains(HasSubstr("Boundary xmin/Ambient has no effect")));
    EXPECT_THAT(problem.warnings,
                Contains(HasSubstr("Boundary xmin has no effect")));
    EXPECT_THAT(problem.warnings,
                Contains(HasSubstr("Solver/Growth has no effect")));
  }

  TEST(ParameterFiles, TakeTheFewestCellsOfACellSize)
  {
    // 0.3 / 0.1 is 3, whatever round-off makes of it.
    const Problem problem = problem_of(
      {"Mesh/X=0.1, 0.4, 0.55", "Mesh/Y=0, 1", "Mesh/Cell size=0.1, 2"});
    EXPECT_EQ(problem.domain.box()->cells(0), (Index{5, 1, 1}));
  }

  EXCMG_ON_BOTH_ENGINES(Refusals);

  TEST_P(Refusals, NameTheEntryAndTheCause)
  {
    const std::vector<std::pair<Entries, std::string>> cases = {
      {{"Equation/Diffusion=y - 0.1"},
       "Equation/Diffusion: at \\(.*\\) it is not positive"},
      {{"Equation/Diffusion=1; 1; 2"}, "Diffusion.*positive definite"},
      {{"Equation/Diffusion=0"}, "Diffusion.*not positive"},
      {{"Equation/Diffusion=1; 2; 3; 4"}, "Diffusion: it has 4 components"},
      {{"Material m/Region=y > 0.8", "Material m/Diffusion=-1"},
       "Material m/Diffusion.*not positive"},
      {{"Equation/Source=sqrt(0.9 - y)"},
       "Source: the value at .* is not a number"},
      {{"Equation/Source=z"}, "Source: \"z\" is not a name"},
      {{"Equation/Reaction=-100"}, "Reaction.*not positive definite"},
      {{"Equation/Reaction=u"}, "Reaction: \"u\" is not a name"},
      {{"Equation/Exact solution=1/(1 - y)"}, "Exact solution.*infinite"},
      {{"Equation/Exact solution=sqrt(0.9 - y)"},
       "Exact solution.*not a number"},
      {{"Boundary xmin/Value=log(1 - y)"},
       "xmin/Value: the value at \\(0, 1\\) is infinite"},
      {{"Boundary ymax/Transfer coefficient=-1"},
       "Transfer coefficient.*not positive"},
      {{"Boundary xmin/Flux=0"}, "Flux: it cannot stand beside Value"},
      {{"Boundary xmn/Value=0"}, "Did you mean \"xmin\""},
      {{"Boundary xmin/Where=y > 2"}, "Where: it selects no face"},
      {{"Boundary xmin/Value=", "Equation/Source=1"}, "do not balance"},
      {{"Material m/Region=x > 2"}, "Region: it selects no cell"},
      {{"Material m/Region=1", "Material m/Void=true"}, "every cell is void"},
      {{"Mesh/Y=1, 0"}, "Mesh/Y.*increasing"},
      {{"Mesh/Cells=2.5"}, "Cells: it takes whole numbers"},
      {{"Mesh/Cells=1e9"}, "Cells.*memory"},
      {{"Mesh/Refinements=25"}, "needs .* of memory.*refinements would fit"},
      {{"Mesh/Stretch=x; y + sin(8*pi*y)"}, "Stretch.*increasing"},
      {{"Probe p/Position=2, 0"}, "Probe p/Position: \\(2, 0\\) is outside"},
      {{"Constants=x = 1"}, "Constants.*already has a meaning"},
      {{"Solver/Steps=1, 2, 3"}, "Steps: it has 3 counts, but 1 of"},
      {{"Solver/Iteration=GMRES"}, "Iteration.*Jacobi-CG"},
      {{"Output/Level=3"}, "Level: the finest level is 2"}};
    for (const auto &bad : cases)
      EXPECT_THAT(refusal([&] {
                    solve(unit_box(2, 4, 2) + Entries{"Boundary xmin/Value=1"} +
                          bad.first);
                  }),
                  testing::ContainsRegex(bad.second));
  }
} // namespace excmg::test
