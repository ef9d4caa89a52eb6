#include <excmg/formula/evaluator.h>
#include <excmg/formula/intervals.h>
#include <excmg/formula/parser.h>
#include <excmg/formula/table.h>
#include <excmg/input/formats/csv.h>

#include <fmt/format.h>

#include "support.h"

namespace excmg::test
{
  namespace
  {
    using testing::ElementsAre;
    using testing::HasSubstr;
    using testing::IsEmpty;
    using testing::Not;

    Columns read(const std::string &bytes, const std::string &column = "2")
    {
      Warnings      warnings;
      const Columns columns =
        read_csv(bytes, column, "file", "Column", warnings);
      EXPECT_THAT(warnings, IsEmpty()) << bytes;
      return columns;
    }

    Formula formula_of(const std::string &text, const Formula &table = 0)
    {
      return parse(text, {{"t", Formula::variable(variable::t)}, {"f", table}},
                   "entry");
    }

    /// An insulated rod of unit capacity, which stores the integral of its
    /// source.
    Entries heated(const std::string &source, const double end)
    {
      return unit_box(1, 2, 2) + Entries{"Equation/Source=" + source,
                                         fmt::format("Time/End={}", end),
                                         "Probe p/Position=0.5"};
    }
  } // namespace

  TEST(Tables, AreReadAsSpreadsheetsAndLoggersSaveThem)
  {
    for (const std::string bytes :
         {"0,2.5\n1500,-4\n", "t,P\r\n0,2.5\r\n1500,-4",
          "\uFEFF0;2,5\n;\n1500;-4\n;\n",
          "Zeit;Leistung\ns;W\n0;2,5\n1.500;-4\n",
          "t\tP (W)\n0\t2,5\n1500\t-4\n", "# t P\n  0   2.5\n1.5e3  -4 # end\n",
          "0 2,5\n1500 -4\n", "0|2.5\n1500|-4\n",
          "\"t\",\"P\"\n\"0\",\"2,5\"\n\"1500\",\"-4\"\n",
          "t,P\n0,2.5\n\"1,500\",-4\n",
          "sep=;\nRun 7\nSerial;10442;x\n\nt;P\n0;2.5\n1 500;\u22124\n",
          ",t,P\n,0,2.5\n,1500,-4\n",
          "2026,7\nt,P\n0,2.5\n1500,-4\nEnd of data\n", "0, 2.5,\n1500, -4,\n"})
      {
        SCOPED_TRACE(bytes);
        const Columns columns = read(bytes);
        EXPECT_THAT(columns.first, ElementsAre(0, 1500));
        EXPECT_THAT(columns.chosen, ElementsAre(2.5, -4));
      }
    EXPECT_THAT(
      read("Time (s)\tAir, in\tPower (W)\n0\t1\t2\n1\t3\t4\n", "power (w)")
        .chosen,
      ElementsAre(2, 4));
    EXPECT_THAT(read("t,\"a, \"\"b\"\"\",c\n0,1,2\n1,3,4\n", "a, \"b\"").chosen,
                ElementsAre(1, 3));
  }

  TEST(Tables, AreRefusedWithTheLineWhereTheyCouldBeMisread)
  {
    for (const auto &[bytes, column, message] :
         std::vector<std::array<std::string, 3>>{
           {"t,P\n0,2,5\n1,3\n", "2", "file:2: it has 3 cells"},
           {"0;1.250\n1;2.500\n", "2",
            "file:1: \"1.250\" may have a decimal mark"},
           {"0\t1,250\n1\t2,500\n", "2", "file:1: \"1,250\" may have"},
           {"0,1\n1,2\nx,3\n2,4\n", "2", "file:3: \"x,3\" stands between"},
           {"0,1\n1,n/a\n2,4\n", "2", "file:2: \"n/a\" in column 2"},
           {"0,1\n2,2\n2,4\n", "2", "file:3: the first column must increase"},
           {"t,P\n2026-01-01,1\n2026-01-02,2\n", "2", "not as a date"},
           {",t,P\n0,0,1\n1,60,2\n", "2",
            "file:1: the first column only counts"},
           {"0 1 2\n1 2\n", "2", "file:2: it has 2 numbers"},
           {"t,P,P\n0,1,2\n1,2,3\n", "P", "Column: several columns"},
           {"t,P\n0,1\n1,2\n", "Q", "one of: P"},
           {"t,P\n0,1\n1,2\n", "3", "Column: the file has 2 columns"}})
      EXPECT_THAT(
        refusal([&, &bytes = bytes, &column = column] { read(bytes, column); }),
        HasSubstr(message));
  }

  TEST(Tables, TellOfTheRowsThatTheyLeaveOut)
  {
    Warnings warnings;
    EXPECT_THAT(read_csv("t,a,b\n0,1,1\n1,,2\n2,3,3\nTotal,4,6\n", "a", "file",
                         "", warnings)
                  .first,
                ElementsAre(0, 2));
    EXPECT_THAT(warnings,
                ElementsAre(HasSubstr("file:5"), HasSubstr("file:3")));
  }

  TEST(Tables, AreLinearBetweenRowsAndRepeatWithAPeriod)
  {
    const auto values = [](const std::optional<double> period,
                           const std::vector<double>  &times) {
      return evaluate(
        formula_of("f(t)", table_function("", {0, 1, 3}, {2, 4, 0}, period)),
        variable::t, times);
    };
    EXPECT_THAT(values(std::nullopt, {-1, 0.5, 2, 9}), ElementsAre(2, 3, 2, 0));
    EXPECT_THAT(values(4, {3.5, -0.5, 401}), ElementsAre(1, 1, 4));
    EXPECT_THAT(values(3, {2.5, 3, -1}), ElementsAre(1, 2, 2));

    const Formula table =
      formula_of("f(2*t)", table_function("", {0, 1, 3}, {2, 4, 0}, 4));
    EXPECT_EQ(evaluate(derivative(table, variable::t), variable::t, 3), -4);
    IntervalEvaluator bounds(table);
    bounds.set(variable::t, {1.75, 3});
    EXPECT_EQ(bounds.evaluate().low, 1);
    EXPECT_EQ(bounds.evaluate().high, 4);
    EXPECT_THAT(
      refusal([] {
        formula_of("2*f", table_function("", {0, 1}, {0, 1}, std::nullopt));
      }),
      HasSubstr("f(t)"));
  }

  TEST(Tables, ComeWithModAndSignWhichOlderNamesHide)
  {
    EXPECT_THAT(evaluate(formula_of("mod(t, 3)"), variable::t,
                         std::vector<double>{7, -1}),
                ElementsAre(1, 2));
    EXPECT_THAT(evaluate(formula_of("sign(t)"), variable::t,
                         std::vector<double>{-2, 0, 5}),
                ElementsAre(-1, 0, 1));
    EXPECT_EQ(parse("mod + sign", {{"mod", 1}, {"sign", 2}}, "").value(), 3);
  }

  TEST(Tables, TellWhichOfSeveralColumnsTheyTakeByDefault)
  {
    Warnings warnings;
    read_csv("n,t,P\n0,1,1\n4,2,2\n", "2", "file", "Column", warnings);
    EXPECT_THAT(warnings, warns_of("\"t\" is taken as a function of \"n\""));
  }

  TEST(Tables, HaveStepsLandOnTheirKinks)
  {
    // The trapezoid rule is exact, for a spike and for a small one beside it.
    const Entries spikes =
      heated("f(t)", 10) + Entries{"Table f/Points=0, 0; 3.1, 0; 3.101, 4000; "
                                   "3.103, 0; 7.3, 0; 7.4, 3; 7.5, 0; 10, 0"};
    for (const char *step : {"Time/Step=2", "Time/Step=automatic"})
      {
        const Results results = solve(spikes + Entries{step});
        EXPECT_NEAR(results.probes[0].quantity.value, 6.3, 1e-6);
        EXPECT_THAT(results.warnings, IsEmpty());
      }
    EXPECT_NEAR(solve(heated("f(t)", 100) +
                      Entries{"Table f/Points=0, 0; 0.25, 2; 0.5, 0",
                              "Table f/Period=1", "Time/Step=0.25"})
                  .probes[0]
                  .quantity.value,
                50, 0.07);
  }

  TEST(Tables, CostNoStepForTheRowsOfASmoothCurve)
  {
    std::string rows;
    for (int i = 0; i <= 5000; ++i)
      rows += fmt::format("{},{:.6f}\n", i / 1000., std::sin(i / 1000.));
    const Results results =
      solve(heated("f(t)", 5) +
            Entries{"Table f/File=" + write_file("sine.csv", rows).string()});
    expect_covers(results.probes[0].quantity, 1 - std::cos(5.), 1e-3);
    EXPECT_LT(results.time_steps, 2 * solve(heated("sin(t)", 5)).time_steps);
  }

  TEST(Tables, WarnOnlyWhereTheSolutionLeavesThem)
  {
    const Entries wall =
      unit_box(1, 2, 3) +
      Entries{"Boundary xmin/Value=0", "Boundary xmax/Value=10",
              "Material a/Region=x < 0.5", "Material a/Diffusion=k(u)"};
    EXPECT_THAT(solve(wall + Entries{"Table k/Points=0, 1; 6, 1.1"}).warnings,
                Not(warns_of("Table k")));
    EXPECT_THAT(solve(wall + Entries{"Table k/Points=0, 1; 4, 1.1"}).warnings,
                warns_of("Table k is used past its last row"));
    EXPECT_THAT(
      solve(heated("f(t)", 2) + Entries{"Table f/Points=1, 1; 2, 1"}).warnings,
      warns_of("before its first row"));
  }

  TEST(Tables, CountAsAJumpWhereTheyAreSteeperThanTheMesh)
  {
    const Results results =
      solve(unit_box(1, 2, 5) +
            Entries{"Table k/Points=0, 1; 0.3, 1; 0.300000001, 10; 1, 10",
                    "Equation/Diffusion=k(x)", "Boundary xmin/Value=1",
                    "Boundary xmax/Value=0"});
    EXPECT_THAT(results.warnings, warns_of("jumps there"));
    expect_covers(results.inflows[0].quantity, 1 / 0.37, 1);
  }
} // namespace excmg::test
