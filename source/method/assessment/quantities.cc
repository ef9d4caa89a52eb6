#include <excmg/method/assessment/quantities.h>

#include <map>

namespace excmg
{
  Quantities::Quantities(const Problem &problem)
    : functionals(functionals_of(problem))
    , readings(functionals.size())
    , quantities(functionals.size())
  {
  }

  void Quantities::read(SolvedLevel &level)
  {
    for (std::size_t f = 0; f < functionals.size(); ++f)
      {
        EXCMG_ASSERT(readings[f].size() == level.stage.number,
                     "Levels are read in turn.");
        readings[f].push_back(functionals[f]->read(level));
      }
  }

  void Quantities::extrapolate(const ErrorBudget            &budget,
                               const SolutionScales         &scales,
                               const std::vector<StepError> &from_steps)
  {
    EXCMG_ASSERT(from_steps.empty() || from_steps.size() == functionals.size(),
                 "The steps' errors are those of these functionals.");
    for (std::size_t f = 0; f < functionals.size(); ++f)
      quantities[f] = budget.quantity(
        readings[f], functionals[f]->variation(scales),
        from_steps.empty() ? std::nullopt : std::optional(from_steps[f]));
  }

  void Quantities::store_in(Results &results) const
  {
    for (const QuantityKind *kind : quantity_kinds)
      (results.*kind->in_results).clear();
    for (std::size_t f = 0; f < functionals.size(); ++f)
      (results.*functionals[f]->kind.in_results)
        .push_back({functionals[f]->name, quantities[f]});
  }

  bool
  Quantities::meet(const double          relative_target,
                   const SolutionScales &scales,
                   const std::function<double(const Quantity &)> &bar_of) const
  {
    std::map<const QuantityKind *, double> largest;
    for (std::size_t f = 0; f < functionals.size(); ++f)
      {
        double &of_kind = largest[&functionals[f]->kind];
        of_kind         = std::max({of_kind, functionals[f]->magnitude(scales),
                                    std::abs(quantities[f].best)});
      }
    for (std::size_t f = 0; f < functionals.size(); ++f)
      {
        const double size = std::abs(quantities[f].best);
        const double bar  = bar_of(quantities[f]);
        if (!(bar <= relative_target *
                       (size <= bar ? largest[&functionals[f]->kind] : size)))
          return false;
      }
    return true;
  }

  double Quantities::lowest_steady_order() const
  {
    double order = 2;
    for (const Quantity &quantity : quantities)
      if (quantity.steady)
        order = std::min(order, quantity.order.value_or(2));
    return order;
  }
} // namespace excmg
