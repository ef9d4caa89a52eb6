// Eclipse decks. The expected arrays are worked out by hand from what each
// keyword is defined to do.

#include "support.h"

namespace excmg::test
{
  using testing::HasSubstr;
  using testing::IsEmpty;

  namespace
  {
    using Values = std::vector<double>;

    const Entries cube = {"Mesh/X=0, 2", "Mesh/Y=0, 4", "Mesh/Z=0, 1, 4",
                          "Mesh/Cells=2, 2, 1"};

    const std::string counted = "PERMX\n1 2 3 4 5 6 7 8 /\n";

    Problem with_deck(const std::string &text, const Entries &entries = cube)
    {
      write_file("deck.data", text);
      return problem_of(Entries{"Data k/File=deck.data", "Data k/Keyword=permx",
                                "Equation/Source=k"} +
                        entries);
    }

    /// In the deck's order, with the top layer first.
    Values permx_of(const std::string &text)
    {
      Values values = with_deck(text).domain.data.at(0).values;
      std::rotate(values.begin(), values.begin() + 4, values.end());
      return values;
    }

    std::string refusal_of(const std::string &text,
                           const Entries     &entries = cube)
    {
      return refusal([&] { with_deck(text, entries); });
    }
  } // namespace

  TEST(Decks, ApplyTheirOperationsInOrder)
  {
    const std::string regions = "MULTNUM\n1 2 1 2 4*3 /\nPORO\n4*10 4*100 /\n";
    for (const auto &[rest, expected] :
         std::vector<std::pair<std::string, Values>>{
           {"MULTIPLY\nPERMX 2 /\n/\nADD\n'PERMX ' 1 /\n/",
            {3, 5, 7, 9, 11, 13, 15, 17}},
           {"equals\n\"permx\" 0 2 2 1 2 1 1 / a remark\n/",
            {1, 0, 3, 0, 5, 6, 7, 8}},
           {"EQUALS\nPORO 1 1 1 1 1 2 2 /\nPERMX 9 /\n/\nADD\nPERMX 1 /\n/",
            {2, 3, 4, 5, 10, 7, 8, 9}},
           {"MINVALUE\nPERMX 3 /\n/\nMAXVALUE\nPERMX 6 4* 2 2 /\n/",
            {3, 3, 3, 4, 5, 6, 6, 6}},
           {"COPY\nPERMX A /\nPORO PERMX /\nA PERMX 1 1 /\n/",
            {1, 10, 3, 10, 5, 100, 7, 100}},
           {"COPYBOX\nPERMX 1 2 1 1 1 1  1 2 2 2 2 2 /\n/",
            {1, 2, 3, 4, 5, 6, 1, 2}},
           {"BOX\n2 2 1 2 2 2 /\nPERMX\n20 30 /\nADD\nPERMX 1 "
            "/\n/\nENDBOX\nADD\nPERMX 1 /\n/",
            {2, 3, 4, 5, 6, 22, 8, 32}},
           {"BOX\n1 1 1 1 1 1 /\nEDIT\nMULTIPLY\nPERMX -1 /\n/",
            {-1, -2, -3, -4, -5, -6, -7, -8}},
           {"PERMX\n2*0 5* 9 /", {0, 0, 3, 4, 5, 6, 7, 9}},
           {"MULTIREG\nPERMX 10 2 M /\n/\nADDREG\nPERMX 1 3 /\n/",
            {1, 20, 3, 40, 6, 7, 8, 9}},
           {"FLUXNUM\n7*1 2 /\nEQUALREG\nPERMX 0 2 /\n/\nCOPYREG\nPORO PERMX 1 "
            "M /\n/",
            {10, 2, 10, 4, 5, 6, 7, 0}},
           {"OPERATE\nPERMX 6* MULTA PERMX 2 1 /\nPERMX 4* 2 2 LOG10 PORO /\n/",
            {3, 5, 7, 9, 2, 2, 2, 2}},
           {"OPERATER\nPERMX 2 POLY PORO 3 2 MULTNUM /\n/",
            {1, 302, 3, 304, 5, 6, 7, 8}},
           {"MULTIPLY\nPORO 2 /\nADD\nPERMX 1 /\n/", {2, 3, 4, 5, 6, 7, 8, 9}}})
      EXPECT_EQ(permx_of((counted + regions).append(rest)), expected) << rest;
  }

  TEST(Decks, HoldNoKeywordInTitlesReportsOrWhatTheySkip)
  {
    for (const std::string &text :
         {"TITLE\n-- of the case\nEND OF LIFE\n" + counted,
          "RPTGRID\nPERMX\nPORO /\n" + counted,
          "GRID ======\nSAVE\nPERMX PORO /\n" + counted,
          "Copy of an export of 2019\n" + counted, "NOECHO " + counted,
          "GRUPTREE\nEND FIELD /\n/\n" + counted,
          counted + "SKIP\nPERMX\n8*0 /\nENDSKIP",
          counted + "END\nPERMX\n8*0 /",
          counted + "MULTIPLY\nSKIP\nPERMX 9 /\nENDSKIP\n/",
          counted + "CARFIN\n'L' 1 1 1 1 1 1 2 2 2 /\nPERMX\n8*0 /\nENDFIN",
          counted + "EQUALS\nSWAT wet 9 9 /\n/",
          std::string("PERMX in mD\n1 2 3 4 5 6 7 8/")})
      EXPECT_EQ(permx_of(text), (Values{1, 2, 3, 4, 5, 6, 7, 8})) << text;
  }

  TEST(Decks, IncludeFilesFromTheirOwnFolder)
  {
    std::filesystem::create_directory(
      write_file("empty.inc", "").parent_path() / "rock");
    write_file("rock/k.inc",
               counted + "INCLUDE\n'rock/twice.inc' /\nENDINC\nPERMX\n8*0 /");
    write_file("rock/twice.inc", "MULTIPLY\nPERMX 2 /\n/");
    for (const char *text : {"INCLUDE\n'rock/k.inc' /",
                             "INCLUDE\nrock/k.inc /\nINCLUDE\nempty.inc/",
                             "INCLUDE '.\\ROCK\\K.INC' /",
                             "PATHS\n'R' 'rock' /\n/\nINCLUDE\n'$R/k.inc' /"})
      EXPECT_EQ(permx_of(text), (Values{2, 4, 6, 8, 10, 12, 14, 16})) << text;

    const Problem problem =
      with_deck("INCLUDE\n'rock/k.inc' /\nINCLUDE\n'lost.inc' /");
    EXPECT_THAT(problem.warnings, warns_of("lost.inc"));
    EXPECT_EQ(problem.inputs.back().filename(), "twice.inc");
  }

  TEST(Decks, AreRefusedWithTheCause)
  {
    write_file("back.inc", "INCLUDE\n'deck.data' /");
    write_file("long.inc", std::string(1'000'000, '\n'));
    std::string often;
    for (int n = 0; n < 30; ++n)
      often += "INCLUDE\n'long.inc' /\n";
    for (const auto &[text, cause] :
         std::vector<std::pair<std::string, std::string>>{
           {"INCLUDE\n'lost.inc' /", "lost.inc"},
           {"EQUALS\nPERMX 1 4* 1 1 /\n/\nINCLUDE\n'lost.inc' /",
            "cell 1 1 2. It may be in a missing file"},
           {counted + "INCLUDE\n'back.inc' /", "Break the loop"},
           {counted + often, "included too often"},
           {"PERMX\n7*1 /", "7 values, but the coarse mesh has 8"},
           {"PERMX\n99999999999*1 /", "99999999999 values"},
           {"PERMX\n7*1\n1,5 /", "deck.data:3: \"1,5\""},
           {"PERMX\n8* /", "no finite value"},
           {"PERMX\n8*1", "ends inside PERMX"},
           {"PERMY\n8*1 /", "Did you mean \"PERMY\""},
           {"COPY\nPERMY PERMX /\n/", "no finite value"},
           {"BOX\n1 1 1 1 1 1 /\n" + counted, "its BOX has 1 cells"},
           {counted + "ADD\nPERMX 1 1 3 /\n/", "limits 1 to 3 along I"},
           {counted + "ADD\nPERMX 0,5 /\n/", "item 2 of ADD"},
           {counted + "OPERATE\nPERMX 6* ROOT PERMX /\n/",
            "no equation \"ROOT\""},
           {counted + "MULTIREG\nPERMX 2 1 O /\n/", "OPERNUM"},
           {"DIMENS\n4 2 1 /\n" + counted, "4 x 2 x 1"}})
      EXPECT_THAT(refusal_of(text), HasSubstr(cause)) << text;
  }

  TEST(Decks, LieAsAMapOrAsACrossSectionIn2D)
  {
    const Entries square = {"Mesh/X=0, 1", "Mesh/Y=0, 1", "Mesh/Cells=4, 2"};
    const Problem map    = with_deck("DIMENS\n4 2 1 /\n" + counted, square);
    EXPECT_EQ(map.domain.data[0].values, (Values{1, 2, 3, 4, 5, 6, 7, 8}));
    EXPECT_THAT(map.warnings, warns_of("rows run up y"));
    for (const std::string size :
         {"DIMENS\n4 1 2 /\n", "SPECGRID\n1 4 2 1 F /\n", ""})
      EXPECT_EQ(with_deck(size + counted, square).domain.data[0].values,
                (Values{5, 6, 7, 8, 1, 2, 3, 4}));
    EXPECT_THAT(
      refusal_of("DIMENS\n4 1 2 /\n" + counted,
                 square + Entries{"Mesh/Z=0, 1", "Mesh/Cells=4, 2, 1"}),
      HasSubstr("Mesh/Cells"));
  }

  TEST(Decks, NameWhatWouldChangeTheFlowAndIsNotUsed)
  {
    std::string pillars = "COORD\n";
    for (int n = 0; n < 9; ++n)
      pillars += fmt::format("{0} {1} 0 {0} {1} 9\n", 500 + n % 3, 2 * (n / 3));
    EXPECT_THAT(
      with_deck(counted + pillars +
                "/\nZCORN\n16*100 32*103 16*104 /\nDX\n4*1 /\nDYV\n2 2 "
                "/\nDZ\n4*3 4*1 /\n"
                "TOPS\n4*100 /\nNTG\n8*1 /\nMULTFLT\n'F' 1 /\n/\nACTNUM\n8*1 /")
        .warnings,
      IsEmpty());

    for (const auto &[rest, keyword] :
         std::vector<std::pair<std::string, std::string>>{
           {"MULTZ-\n7*1 0.1 /", "MULTZ-"},
           {"MULTX\n8*2 /\nEDIT\nMULTX\n8*1 /", "MULTX"},
           {"MULTIPLY\nNTG 0.5 /\n/", "NTG"},
           {"EQUALS\nACTNUM 0 1 1 /\n/", "ACTNUM"},
           {"MULTREGT\n1 2 0.5 /\n/", "MULTREGT"},
           {"MULTIPLY\nTRANX 2 /\n/", "TRANX"},
           {"NNC\n1 1 1 2 2 2 5 /\n/", "NNC"},
           {"DZ\n4*1 4*3 /", "DZ"},
           {"DY\n9*2 /", "DY"},
           {"DXV\n1 2 /", "DXV"},
           {"TOPS\n100 101 100 101 /", "TOPS"},
           {"ZCORN\n16*100 32*103 15*104 105 /", "ZCORN"},
           {"COORD\n54*0 /", "COORD"},
           {"ADD\nPERMX 1 1 1 1 1 1 1 /\nPERMX 1 2 2 /\n/", "record of ADD"}})
      EXPECT_THAT(with_deck(counted + rest).warnings,
                  testing::ElementsAre(HasSubstr(" " + keyword + " ")))
        << rest;

    const Entries with_voids = {"Data actnum/File=deck.data",
                                "Material out/Region=actnum == 0",
                                "Material out/Void=true"};
    const Problem problem    = with_deck(
         counted + "EQUALS\nACTNUM 0 1 1 1 1 1 1 /\n/", cube + with_voids);
    EXPECT_THAT(problem.warnings, IsEmpty());
    EXPECT_DOUBLE_EQ(problem.domain.volume(), 32 - 6);
  }
} // namespace excmg::test
