#include <cmath>

#include "support.h"

namespace excmg::test
{
  namespace
  {
    using testing::HasSubstr;

    // u = exp(-x)
    const Entries decay =
      unit_box(1, 2, 4) +
      Entries{"Equation/Reaction=1", "Boundary xmin/Value=1",
              "Boundary xmax/Value=1/e", "Probe mid (a), b/Position=0.5",
              "Measure all/Kind=integral"};

    // u = t^2
    const Entries lump =
      unit_box(1, 1, 2) +
      Entries{"Equation/Source=2*t", "Time/End=4", "Probe p/Position=0.5"};
  } // namespace

  EXCMG_ON_EACH_ENGINE(DerivedNumbers);

  TEST_P(DerivedNumbers, HaveBarsOfTheirOwn)
  {
    const Results results = solve(
      decay +
      Entries{
        "Constants=well = 2",
        "Derived slope/Formula=well * log(Probe (mid (a), b))",
        "Derived rest/Formula=inflow(xmin) + inflow(\"xmax\") - measure(ALL)",
        "Derived both/Formula=derived(slope)^2 + derived(rest)"});
    expect_covers(find(results.derived, "slope"), -1, 1e-5);
    expect_covers(find(results.derived, "both"), 1, 1e-4);

    // The balance holds on each level, so the errors of its terms leave no bar.
    expect_covers(find(results.derived, "rest"), 0,
                  *results.inflows[0].quantity.uncertainty / 10);
  }

  TEST_P(DerivedNumbers, FollowTheRunInTime)
  {
    const Results results =
      solve(lump + Entries{"Derived rate/Formula=probe(p) / t",
                           "Time/Output times=0, 1, 4"});
    expect_covers(results.snapshots.at(1).derived[0].quantity, 1, 0.01);
    expect_covers(results.derived[0].quantity, 4, 0.01);
  }

  TEST(DerivedInput, DeclinesABarAtAJumpOrAPole)
  {
    const auto has_bar = [](const std::string &formula) {
      return solve(decay + Entries{"Derived d/Formula=" + formula})
        .derived[0]
        .quantity.uncertainty.has_value();
    };
    EXPECT_TRUE(has_bar("inflow(xmin) > 0.9"));
    EXPECT_FALSE(has_bar("inflow(xmin) > 1"));
    EXPECT_FALSE(has_bar("1 / (inflow(xmin) - 1)"));
    EXPECT_FALSE(has_bar("sqrt(inflow(xmax))"));
  }

  TEST(DerivedInput, IsRefusedWithTheCause)
  {
    for (const auto &[entry, words] : std::map<std::string, std::string>{
           {"Derived d/Formula=inflow(hall)", "no inflow \"hall\""},
           {"Derived d/Formula=derived(d)", "before this one"},
           {"Derived d/Formula=probe(mid", "never closed"},
           {"Derived d/Formula=2", "no quantity"},
           {"Derived d/Formula=x * measure(all)", "\"x\""},
           {"Probe mid (a), b/Observed=f", "steady"}})
      EXPECT_THAT(
        refusal([&, &entry = entry] {
          problem_of(decay + Entries{"Table f/Points=0, 0; 1, 1", entry});
        }),
        HasSubstr(words));
    EXPECT_THAT(refusal([] {
                  problem_of(lump + Entries{"Table f/Points=5, 0; 6, 1",
                                            "Probe p/Observed=f"});
                }),
                HasSubstr("no row"));
  }

  TEST(Observed, GivesTheMisfitOverTheRowsInsideTheRun)
  {
    EXPECT_NEAR(solve(decay + Entries{"Probe mid (a), b/Observed=1"})
                  .probes[0]
                  .quantity.misfit_rms.value(),
                1 - std::exp(-0.5), 1e-7);
    EXPECT_NEAR(solve(lump + Entries{"Probe p/Observed=15"})
                  .probes[0]
                  .quantity.misfit_rms.value(),
                1, 1e-3);

    // The misses are 1, 0, 2 and 2.
    for (const char *step : {"Time/Step=automatic", "Time/Step=0.03"})
      {
        const Quantity probe =
          solve(lump +
                Entries{
                  step, "Probe p/Observed=f",
                  "Table f/Points=-1, 50; 0, 1; 1.5, 2.25; 3, 7; 4, 18; 5, 50"})
            .probes[0]
            .quantity;
        EXPECT_EQ(probe.observed.size(), 4U);
        EXPECT_NEAR(probe.misfit_rms.value(), 1.5, 2e-3) << step;
      }
  }
} // namespace excmg::test
