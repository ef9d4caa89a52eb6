#pragma once

#include <excmg/method/assessment/error_budget.h>
#include <excmg/method/assessment/functional.h>

namespace excmg
{
  /// A problem's functionals, with their readings on the levels so far and the
  /// quantities that those give.
  class Quantities
  {
  public:
    explicit Quantities(const Problem &problem);

    /// Reads the next level.
    void read(SolvedLevel &level);

    /// Renews the quantities. @p from_steps has an entry for each functional,
    /// or none.
    void extrapolate(const ErrorBudget            &budget,
                     const SolutionScales         &scales,
                     const std::vector<StepError> &from_steps);

    /// Replaces the lists of all kinds.
    void store_in(Results &results) const;

    /// Whether each bar is at most that share of its quantity. One whose bar
    /// holds zero is measured against the largest of its kind instead.
    bool meet(double                                         relative_target,
              const SolutionScales                          &scales,
              const std::function<double(const Quantity &)> &bar_of) const;

    /// The lowest order that some quantity has kept for two levels, up to 2.
    double lowest_steady_order() const;

  private:
    const Functionals functionals;

    /// By functional.
    std::vector<std::vector<Reading>> readings;
    std::vector<Quantity>             quantities;
  };
} // namespace excmg
