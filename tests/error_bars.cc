#include <excmg/output/screen.h>

#include "known_answers.h"

namespace excmg::test
{
  namespace
  {
    /// The bar of the values 1 + error(h) for h = 1, 1/2, ...
    Quantity bar_of(const unsigned int                   n_levels,
                    const std::function<double(double)> &error,
                    const double                         noise = 0)
    {
      std::vector<Reading> readings;
      readings.reserve(n_levels);
      for (unsigned int l = 0; l < n_levels; ++l)
        readings.push_back(
          {1 + error(std::pow(0.5, l)), 1 + error(std::pow(0.5, l)), noise});
      return error_bar(readings);
    }
  } // namespace

  TEST(ErrorBars, RecoverTheLimitAndTheOrderOfAPowerOfH)
  {
    for (const double order : {0.5, 1., 4. / 3, 2.})
      {
        const Quantity quantity =
          bar_of(5, [&](const double h) { return 3 * std::pow(h, order); });
        EXPECT_NEAR(quantity.best, 1, 1e-12);
        EXPECT_NEAR(quantity.order.value_or(0), order, 1e-12);
      }
  }

  TEST(ErrorBars, ShrinkAsTheFourthPowerWhereTheOrderIsTwo)
  {
    const auto error = [](const double h) { return h * h + std::pow(h, 4); };
    EXPECT_NEAR(bar_of(6, error).uncertainty.value_or(0) /
                  bar_of(7, error).uncertainty.value_or(1),
                16, 0.01);
  }

  TEST(ErrorBars, AreDeclinedWithoutABasis)
  {
    for (const Quantity &quantity :
         {bar_of(2, [](const double h) { return h * h; }),
          bar_of(6, [](const double h) { return std::log(h); }),
          bar_of(6, [](const double h) { return 1 / h; })})
      {
        EXPECT_FALSE(quantity.uncertainty || quantity.order);
        EXPECT_EQ(quantity.best, quantity.value);
        EXPECT_NE(quantity.no_basis, "");
      }
  }

  TEST(ErrorBars, AreNeverNarrowerThanTheAlgebraicError)
  {
    EXPECT_GE(bar_of(
                6, [](const double h) { return h * h; }, 1e-5)
                .uncertainty,
              1e-5);
    EXPECT_GE(bar_of(
                6, [](double) { return 0; }, 1e-5)
                .uncertainty,
              1e-5);
  }

  TEST(ErrorBars, AreWrittenWithNoDigitsBeyondThem)
  {
    EXPECT_EQ(with_error_bar(18.253761, 0.00012), "18.2538 ± 0.0002");
    EXPECT_EQ(with_error_bar(18.25376, 0.00019), "18.2538 ± 0.0003");
    EXPECT_EQ(with_error_bar(-10287.6, 27), "-10290 ± 30");
    EXPECT_EQ(with_error_bar(0.97, 0.095), "1.0 ± 0.2");
    EXPECT_EQ(with_error_bar(8.18889e-7, 2e-11), "(8.1889 ± 0.0003)e-07");
    EXPECT_EQ(with_error_bar(-1e-9, 0.02), "0.00 ± 0.03");
  }

  TEST(ErrorBars, HoldOrAreDeclinedWhereTheErrorFallsLikeALogarithm)
  {
    for (unsigned int n_levels = 3; n_levels <= 12; ++n_levels)
      {
        const Quantity quantity = bar_of(
          n_levels, [](const double h) { return 1 / (2 - std::log2(h)); });
        EXPECT_NEAR(quantity.best, 1, quantity.uncertainty.value_or(INFINITY))
          << n_levels;
      }
  }

  TEST(ErrorBars, HoldASingularTermThatHidesBehindASmoothOne)
  {
    const std::string exact = "sqrt((sqrt(x^2 + y^2) - x)/2) + 12*cos(2*x)*y^2";
    const Results     results =
      solve({"Mesh/X=-1, 0, 1", "Mesh/Y=0, 1", "Mesh/Cells=2",
             "Mesh/Refinements=4", "Equation/Source=12*cos(2*x)*(4*y^2 - 2)",
             "Boundary held/Faces=all", "Boundary held/Where=x > 0 || y > 0",
             "Boundary held/Value=" + exact, "Probe P/Position=-0.09, 0.46"});
    expect_covers(results.probes[0].quantity,
                  std::sqrt((std::hypot(0.09, 0.46) + 0.09) / 2) +
                    12 * std::cos(0.18) * 0.46 * 0.46,
                  0.01);
  }

  TEST(ErrorBars, OfTheStepsRecoverTheLimitOfAPowerOfTheStep)
  {
    const StepError error =
      step_error({1 + 1. / 4, 1 + 1. / 16, 1 + 1. / 64}, 2, false);
    EXPECT_NEAR(error.shift, -1. / 4, 1e-15);
    EXPECT_LT(error.width, 0.1 / 4);
  }

  TEST(ErrorBars, KeepTheirPromiseOnProblemsWithKnownAnswers)
  {
    std::vector<Trial> trials;
    for (const Family &family : all_families())
      for (unsigned int seed = 1; seed <= 4; ++seed)
        for (const Trial &trial : run_trials(family, seed, 40000))
          trials.push_back(trial);
    const Score all(trials);
    EXPECT_GE(all.n_bars, 300);
    EXPECT_GE(all.coverage(), 0.995);
    EXPECT_LT(all.worst_miss, 3);
    EXPECT_GE(all.share_with_bar, 0.9);
  }

  EXCMG_ON_EACH_ENGINE(Targets);

  TEST_P(Targets, StopTheRefinementOnceTheyAreMet)
  {
    const Entries entries =
      unit_box(2, 4, 30) + Entries{"Equation/Exact solution=exp(x)*sin(y)",
                                   "Boundary all/Value=exp(x)*sin(y)",
                                   "Probe p/Position=0.3, 0.7"};
    const Results field = solve(entries + Entries{"Solver/Target error=1e-9"});
    EXPECT_TRUE(field.converged);
    EXPECT_LE(field.levels.back().extrapolated_error->rms, 1e-9);
    EXPECT_GT(field.levels.end()[-3].extrapolated_error->rms, 1e-9);

    // The net inflow is zero, and must not keep the refinement going.
    const Results quantities =
      solve(entries + Entries{"Solver/Target relative error=1e-7"});
    EXPECT_TRUE(quantities.converged);
    EXPECT_NEAR(quantities.probes[0].quantity.best /
                  (std::exp(0.3) * std::sin(0.7)),
                1, 1e-7);

    const Results capped = solve(
      entries + Entries{"Solver/Target error=1e-9", "Mesh/Refinements=2"});
    EXPECT_FALSE(capped.converged);
    EXPECT_EQ(capped.levels.size(), 3);
  }
} // namespace excmg::test
