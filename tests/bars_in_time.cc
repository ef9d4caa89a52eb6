#include <cmath>

#include "time_cases.h"

namespace excmg::test
{
  EXCMG_ON_EACH_ENGINE(BarsInTime);

  TEST_P(BarsInTime, StandAtEachOutputTime)
  {
    const Results results =
      solve(unit_box(2, 2, 4) + decaying_sine +
            Entries{"Time/Step=0.005", "Time/Output times=0, 0.02, 0.05"});
    ASSERT_EQ(results.snapshots.size(), 3);
    EXPECT_NEAR(results.snapshots[0].probes[0].quantity.value, 1, 0.01);
    for (const Snapshot &snapshot :
         {results.snapshots[1], results.snapshots[2]})
      {
        const double height = std::exp(-2 * M_PI * M_PI * snapshot.time);
        expect_covers(snapshot.probes[0].quantity, height, 2e-4);
        expect_covers(snapshot.inflows[0].quantity, -8 * height, 4e-3);
      }
    EXPECT_EQ(
      solve(unit_box(2, 2, 0) + decaying_sine + Entries{"Time/Step=0.005"})
        .snapshots.size(),
      10);
  }

  TEST_P(BarsInTime, HoldALoadThatSwitchesOnInsideTheLastStep)
  {
    // The face of a half space is at 2 sqrt(t / pi).
    const Results results = solve(
      unit_box(1, 4, 5) + Entries{"Boundary xmin/Flux=t > 0.99", "Time/End=1",
                                  "Time/Step=0.1", "Probe P/Position=0"});
    expect_covers(results.probes[0].quantity, 2 * std::sqrt(0.01 / M_PI), 0.01);
  }

  TEST(Pulses, AreAllFoundHoweverNarrow)
  {
    // The source is on for the share acos(level) / pi of the time.
    const Results results =
      solve(unit_box(2, 1, 0) +
            Entries{"Equation/Source=sin(2*pi*20*t) > 0.9999999", "Time/End=1",
                    "Time/Step=0.1", "Probe P/Position=0, 0"});
    EXPECT_NEAR(results.probes[0].quantity.value * M_PI / std::acos(0.9999999),
                1, 1e-6);
    EXPECT_THAT(results.warnings, testing::IsEmpty());
  }

  TEST(Pulses, DrawAWarningOnlyWhileTheyAreInForce)
  {
    const Entries steps = lump + Entries{"Time/Step=1"};
    for (const std::string source :
         {"if(t < 20, 1, sin(50*t))", "1 + (t > 20)*sin(50*t)"})
      EXPECT_THAT(solve(steps + Entries{"Equation/Source=" + source}).warnings,
                  testing::IsEmpty());
    EXPECT_THAT(
      solve(steps + Entries{"Equation/Source=if(t < 5, 1, sin(50*t))"})
        .warnings,
      warns_of("ends at t = 6"));
  }

  TEST(Settling, MeetsTheToleranceHoweverLongTheRun)
  {
    // The two end at their mean by capacity.
    const Results results =
      solve({"Mesh/X=0, 0.3, 1", "Material block/Region=x < 0.3",
             "Material block/Capacity=1000", "Material block/Diffusion=5",
             "Time/End=2000", "Time/Initial value=x < 0.3 ? 80 : 20",
             "Probe P/Position=0.9"});
    EXPECT_TRUE(results.converged);
    EXPECT_NEAR(results.probes[0].quantity.value, (300 * 80 + 0.7 * 20) / 300.7,
                1e-4 * 60);
  }

  TEST(Settling, ToAStraightLineDrawsNoWarning)
  {
    const Results results =
      solve(unit_box(2, 4, 3) + Entries{"Boundary xmin/Value=0",
                                        "Boundary xmax/Value=1", "Time/End=5",
                                        "Probe P/Position=0.75, 0.33"});
    EXPECT_THAT(results.warnings, testing::IsEmpty());
    expect_covers(results.probes[0].quantity, 0.75, 1e-4);
  }

  TEST(Settling, GoesOnWhenACoarseLevelDipsWithoutEnd)
  {
    // In the end all that enters leaves again: 1e19 = 1e-27 u^2.
    const Results results =
      solve({"Mesh/X=0, 1e-3", "Mesh/Refinements=4", "Equation/Diffusion=1e-9",
             "Boundary xmin/Flux=1e19", "Boundary xmax/Flux=-1e-27*u^2",
             "Time/End=1e5", "Probe P/Position=1e-3"});
    EXPECT_TRUE(results.converged);
    EXPECT_NEAR(results.probes[0].quantity.best, 1e23, 1e20);
  }
} // namespace excmg::test
