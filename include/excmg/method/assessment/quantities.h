#pragma once

#include <excmg/method/assessment/error_budget.h>
#include <excmg/method/quantities/functional.h>

#include <functional>

namespace excmg
{
  /// A problem's functionals, with their readings on the levels so far and the
  /// quantities that those give.
  class Quantities
  {
  public:
    explicit Quantities(Functionals functionals);

    /// Reads the next level. One that is left out ends what the levels before
    /// it have shown.
    void read(SolvedLevel &level);

    /// Reads only the values of the next level, which can have no bars for that
    /// reason.
    void read_values(SolvedLevel &level, const std::string &reason);

    /// Renews the quantities after read(). @p from_steps has an entry for each
    /// functional, or none.
    void extrapolate(const ErrorBudget            &budget,
                     const SolutionScales         &scales,
                     const std::vector<StepError> &from_steps);

    /// Replaces the lists of all kinds.
    void store_in(Results &results) const
    {
      store(results, &QuantityKind::in_results);
    }
    void store_in(Snapshot &snapshot) const
    {
      store(snapshot, &QuantityKind::in_snapshot);
    }

    /// Whether each bar is at most that share of its quantity. One whose bar
    /// holds zero is measured against the largest of its kind instead.
    bool meet(double                                         relative_target,
              const SolutionScales                          &scales,
              const std::function<double(const Quantity &)> &bar_of) const;

    /// The lowest order that some quantity has kept for two levels, up to 2.
    double lowest_steady_order() const;

    /// What keeps quantities from having bars on the last level, and whether
    /// any of that will stay.
    Warnings obstacles() const;
    bool     has_lasting_obstacle() const;

    /// All that has been read, for a checkpoint.
    void exchange(Archive &archive);

  private:
    void note(std::size_t f, const Stage &stage, const Reading &reading);

    template <typename Target, typename List>
    void store(Target &target, List QuantityKind::*list) const
    {
      for (const QuantityKind *kind : quantity_kinds)
        (target.*(kind->*list)).clear();
      for (std::size_t f = 0; f < functionals.size(); ++f)
        {
          auto &of_kind = target.*(functionals[f]->kind.*list);
          of_kind.push_back({functionals[f]->name, quantities[f]});
          of_kind.back().quantity.by_level = by_level[f];
        }
    }

    Functionals  functionals;
    unsigned int finest = 0;

    /// By functional. The readings are those since the cascade last started.
    std::vector<std::vector<Reading>> readings;
    std::vector<std::vector<double>>  by_level;
    std::vector<Quantity>             quantities;
  };
} // namespace excmg
