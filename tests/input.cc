#include <excmg/input/prm/read_problem.h>

#include <sys/stat.h>

#include "fuzz/samples.h"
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

    const Entries square = {"Mesh/X=0, 9", "Mesh/Y=0, 9"};

    /// Checks pairs of entries, on top of the square, and what they draw.
    using Cases = std::vector<std::pair<Entries, std::string>>;
    void expect_refusals(const Cases &cases)
    {
      for (const auto &bad : cases)
        EXPECT_THAT(refusal([&] { problem_of(square + bad.first); }),
                    HasSubstr(bad.second))
          << bad.first.back();
    }

    std::string refusal_of_data(const std::string &bytes)
    {
      write_file("data", bytes);
      return refusal([] { problem_of(square + Entries{"Data k/File=data"}); });
    }

    std::string repeated(const std::string &text, const std::size_t n)
    {
      std::string all;
      for (std::size_t i = 0; i < n; ++i)
        all += fmt::format(fmt::runtime(text), i);
      return all;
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

  TEST(ParameterFiles, AreToldOfCellsBesideCellSize)
  {
    const Entries sized = {"Mesh/X=0, 1", "Mesh/Cell size=0.5"};
    expect_refusals({{sized + Entries{"Mesh/Cells=3"}, "beside Cell size"}});
    EXPECT_THAT(problem_of(sized + Entries{"Mesh/Cells=4"}).warnings,
                Contains(HasSubstr("Mesh/Cells has no effect")));
    EXPECT_TRUE(problem_of(sized + Entries{"Mesh/Cells="}).warnings.empty());
    const auto as_used =
      write_file("as-used.prm", problem_of(sized).parameters);
    EXPECT_TRUE(read_problem(as_used, {}).warnings.empty());
  }

  TEST(ParameterFiles, AreToldAboutEveryDecimalComma)
  {
    for (const char *entry :
         {"Mesh/X=0, 1,5", "Mesh/X=0,0,5,1", "Mesh/X=0; 0,5; 1", "Mesh/X=0,05",
          "Mesh/Cell size=0,5", "Mesh/Cell size=1,5", "Mesh/Refinements=1,0",
          "Probe p/Position=0,5, 0,5", "Probe p/Position=0,5 0,5",
          "Probe p/Position=0,5,0,5", "Constants=a = 1,5", "Time/End=1,5",
          "Time/Output times=0,5", "Solver/Tolerance=1,5e-8",
          "Equation/Diffusion=1,5; 2", "Equation/Source=max(x, 0,5)"})
      expect_refusals({{{"Time/End=9", entry}, "Write decimals with a point"}});
    EXPECT_THAT(problem_of(square + Entries{"Probe p/Position=0,5"}).warnings,
                Contains(HasSubstr("is read as the point (0, 5)")));
  }

  TEST(ParameterFiles, MayHaveListsWithoutSpaces)
  {
    const Problem problem =
      problem_of({"Mesh/X=0,1,5", "Mesh/Y=0, 1,2.5", "Mesh/Cells=2,3",
                  "Probe x=1/Position=1,0.5"});
    EXPECT_EQ(problem.domain.box()->cells(0), (Index{4, 6, 1}));
    EXPECT_EQ(problem.probes.at(0).name, "x=1");
    EXPECT_TRUE(problem.warnings.empty());
  }

  TEST(ParameterFiles, AreRefusedWhereTheyWouldBeMisread)
  {
    expect_refusals({{{"Material m/Region=2"}, "not true or false"},
                     {{"Material m/Region=x - 0.5"}, "not true or false"},
                     {{"Boundary all/Where=0 < x < 1"}, "chains comparisons"},
                     {{"Mesh/X=0, 1,"}, "a comma too many"},
                     {{"Output/Level=fnest"}, "Did you mean \"finest\""},
                     {{"Solver/Tolerance=auto"}, "automatic"},
                     {{"Equation/Source=t"}, "needs Time/End"},
                     {{"Probe a\\/Position=1, 1"}, "ends in a backslash"}});
  }

  TEST(ParameterFiles, DrawWarningsForWhatTheProblemDoesNotUse)
  {
    write_file("k.inc", "K\n16*1 /\nACTNUM\n15*1 0 /");
    for (const auto &[entries, warning] : Cases{
           {{"Constants=a = 1, b = a"}, "no formula uses b."},
           {{"Data k/File=k.inc"}, "Data k has no effect"},
           {{"Data k/File=k.inc"}, "ACTNUM marks cells as inactive"},
           {{"Equation/Source=1", "Material m/Region=1", "Material m/Source=2"},
            "Equation/Source has no effect"},
           {{"Boundary xmax/Value=0", "Point source s/Position=9, 1",
             "Point source s/Strength=1"},
            "Point source s has no effect"},
           {{"Mesh/Refinements=1", "Solver/Steps=3"},
            "Solver/Steps has no effect"}})
      EXPECT_THAT(problem_of(square + entries).warnings,
                  Contains(HasSubstr(warning)));
  }

  TEST(ParameterFiles, KeepTheirMeaningWhereItIsInDoubtButAreTold)
  {
    for (const auto &[text, value] :
         {std::pair{"2d+1", 20.}, {"3 + 1.5D-1", 3.15}, {"2.d1", 20.}})
      {
        const Entries source =
          square + Entries{std::string("Equation/Source=") + text};
        const Problem problem =
          problem_of(source + Entries{"Constants=d = 1, D = d, d1 = D"});
        EXPECT_DOUBLE_EQ(problem.equation.source.formula.value(), value);
        EXPECT_THAT(problem.warnings, warns_of("with Fortran's exponent"));
        EXPECT_TRUE(problem_of(source).warnings.empty());
      }

    const auto with_probes = [](const char *first, const char *second) {
      return read_problem(
        write_file(
          "a.prm",
          fmt::format(
            "subsection Probe well {}\nend\nsubsection Probe well {}\nend",
            first, second)),
        square + Entries{"Probe well/Position=1, 1"});
    };
    EXPECT_THAT(with_probes("#1", "#2").warnings,
                warns_of("a.prm:3: # starts a comment"));
    EXPECT_THAT(with_probes("", "#B").warnings,
                warns_of("is the same as that of"));
    EXPECT_TRUE(with_probes("# by the road", "").warnings.empty());
  }

  TEST(ParameterFiles, MayUseTheNameOfAFunctionThatCameLater)
  {
    const Entries own = square + Entries{"Constants=log2 = 5"};
    EXPECT_EQ(problem_of(own + Entries{"Equation/Source=2*log2"})
                .equation.source.formula.value(),
              10);
    expect_refusals(
      {{own + Entries{"Equation/Source=log2(x)"}, "hides that function"},
       {{"Constants=log10 = 5"}, "already has a meaning"}});
  }

  TEST(Paths, MayBeWrittenAsOnAnotherSystem)
  {
    // An en dash, and a letter in Windows-1252.
    const std::filesystem::path folder =
      write_file("empty.prm", "").parent_path();
    std::filesystem::create_directories(folder / "A – b/caf\xE9");
    write_file("A – b/caf\xE9/K #1.npy", fuzz::samples::npy()[0]);
    for (const char *path : {"A – b/café/K #1.npy", "“a - B\\CAFÉ\\k #1.NPY”"})
      {
        const Problem first =
          problem_of({"Mesh/X=0, 1", std::string("Data k/File=") + path});
        const Problem again =
          read_problem(write_file("A – b/used.prm", first.parameters));
        EXPECT_EQ(again.domain.data.at(0).values, (std::vector{1., 2.}));
        EXPECT_EQ(again.parameters, first.parameters);
      }
    expect_refusals(
      {{{"Data k/File=A – b/café/K 1.npy"}, "Did you mean \"K #1.npy\""}});
  }

  TEST(Paths, MustLeadToAnOrdinaryFileOfAKnownFormat)
  {
    const std::filesystem::path folder =
      write_file("empty.prm", "").parent_path();
    ASSERT_EQ(mkfifo((folder / "pipe").c_str(), S_IRWXU), 0);
    expect_refusals({{{"Data k/File=pipe"}, "is a pipe or a device"},
                     {{"Data k/File=/dev/zero"}, "is a pipe or a device"},
                     {{"Data k/File=."}, "Give the path of a file"}});
    EXPECT_THAT(refusal_of_file("include pipe"), HasSubstr("is a pipe"));
    EXPECT_THAT(refusal_of_data(""), HasSubstr("is empty"));
    EXPECT_THAT(refusal_of_data("PK\3\4"), HasSubstr(".npz"));
    EXPECT_THAT(refusal_of_data(std::string(999, '\0')),
                HasSubstr("is binary"));
  }

  TEST(Limits, BoundAParameterFileWithAllThatItIncludes)
  {
    for (unsigned int depth = 0; depth < 7; ++depth)
      write_file(fmt::format("{}.prm", depth),
                 repeated(fmt::format("include {}.prm\n", depth + 1), 30));
    write_file("7.prm", "");
    EXPECT_THAT(refusal_of_file("include 0.prm"),
                HasSubstr("more than 1000 files"));
    write_file("7.prm", std::string(4'000'000, '#'));
    EXPECT_THAT(refusal_of_file("include 6.prm"),
                HasSubstr("the limit is 10 MB"));
    EXPECT_THAT(refusal_of_file(repeated("subsection Probe {}\nend\n", 10001)),
                HasSubstr("wall.prm:20001: there are more than 10000 Probe"));
    expect_refusals({{{"Probe " + std::string(201, 'p') + "/Position=0, 0"},
                      "more than 200 bytes"}});
  }

  TEST(Limits, KeepMessagesFewAndShort)
  {
    const std::string message =
      refusal_of_file("set Constants = " + repeated("é", 100000));
    EXPECT_LT(message.size(), 1300);
    EXPECT_THAT(message, HasSubstr("wall.prm:1: Constants"));
    EXPECT_THAT(message, HasSubstr("name = value"));
    EXPECT_EQ(read_problem(
                write_file("a.prm", repeated("set Constants =\n", 999)), square)
                .warnings.size(),
              101);
  }

  TEST(Limits, BoundTheCellsOfABox)
  {
    write_file("thin.msh", "1 1 2\n0 0 1e9\n1 1 1 1e-9");
    write_file("long.msh", "1e12 1 1\n0 0 0\n1000000000002*1");
    expect_refusals(
      {{{"Mesh/X=-1e308, 1e308"}, "Choose units"},
       {{"Mesh/X=0, 1e-300"}, "Choose units"},
       {{"Mesh/Stretch=1e-200*x; y"}, "Stretch: a cell reaches"},
       {{"Mesh/X=1e16, 1e16 + 2"}, "too thin"},
       {{"Mesh/Cells=1000001, 1"}, "the limit of 1000000"},
       {{"Mesh/X=", "Mesh/Y=", "Mesh/File=thin.msh"}, "a cell reaches"},
       {{"Mesh/X=", "Mesh/Y=", "Mesh/File=long.msh"}, "the limit of 1000000"}});
  }

  TEST(Limits, CatchHeadersThatLie)
  {
    using namespace fuzz::samples;
    EXPECT_THAT(
      refusal_of_data(npy_file("|u1", "False", "999999, 999999", "abcd")),
      HasSubstr("needs 999998000001 values, but it holds 4"));
    EXPECT_THAT(refusal_of_data(npy_file("|u1", "False", "1, 2", "abcd")),
                HasSubstr("needs 2 values, but it holds 4"));
    EXPECT_THAT(refusal_of_data(npy_file("|u1", "1", "2, 2", "abcd")),
                HasSubstr("the order of its values"));
    const auto page = [](const std::uint32_t side, const std::uint32_t tile) {
      return tiff_file({{256, side},
                        {257, side},
                        {258, 8},
                        {262, 1},
                        {322, tile},
                        {323, tile},
                        {324, 8},
                        {325, 4}},
                       "abcd");
    };
    EXPECT_THAT(refusal_of_data(page(1U << 24U, 1U << 24U)),
                HasSubstr("of memory"));
    EXPECT_THAT(refusal_of_data(page(16, 1U << 15U)), HasSubstr("dwarf"));
    EXPECT_THAT(refusal_of_data(page(4096, 4096)), HasSubstr("cut short"));
  }

  EXCMG_ON_EACH_ENGINE(Refusals);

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
      {{"Equation/Exact solution=u"}, "solution: \"u\" is not a name"},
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
