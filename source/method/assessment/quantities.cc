#include <excmg/base/archive.h>
#include <excmg/method/assessment/quantities.h>

#include <fmt/format.h>

#include <map>

namespace excmg
{
  Quantities::Quantities(Functionals given)
    : functionals(std::move(given))
    , readings(functionals.size())
    , by_level(functionals.size())
    , quantities(functionals.size())
  {
  }

  void Quantities::note(const std::size_t f,
                        const Stage      &stage,
                        const Reading    &reading)
  {
    if (stage.below() == nullptr)
      readings[f].clear();
    EXCMG_ASSERT(readings[f].size() == stage.n_levels_below(),
                 "Levels are read in turn.");
    readings[f].push_back(reading);
    by_level[f].resize(stage.number, NAN);
    by_level[f].push_back(reading.value);
    finest = stage.number;
  }

  void Quantities::read(SolvedLevel &level)
  {
    for (std::size_t f = 0; f < functionals.size(); ++f)
      {
        Reading reading    = functionals[f]->read(level);
        reading.field      = level.field_changes();
        reading.ramp_width = level.stage.ramp_width;
        note(f, level.stage, reading);
      }
  }

  void Quantities::read_values(SolvedLevel &level, const std::string &reason)
  {
    for (std::size_t f = 0; f < functionals.size(); ++f)
      {
        note(f, level.stage, {functionals[f]->value(level)});
        quantities[f] = without_bar(readings[f], reason);
      }
  }

  void Quantities::extrapolate(const ErrorBudget            &budget,
                               const SolutionScales         &scales,
                               const std::vector<StepError> &from_steps)
  {
    EXCMG_ASSERT(from_steps.empty() || from_steps.size() == functionals.size(),
                 "The steps' errors are those of these functionals.");
    for (std::size_t f = 0; f < functionals.size(); ++f)
      if (std::string reason =
            functionals[f]->objection(quantities, readings[f].back().time);
          !reason.empty() && readings[f].size() >= 3 &&
          !readings[f].back().obstacle)
        quantities[f] = without_bar(readings[f], std::move(reason));
      else
        quantities[f] = budget.quantity(
          {readings[f],
           finest,
           functionals[f]->variation(scales, readings[f].back()),
           {scales.minimum, scales.maximum},
           from_steps.empty() ? std::nullopt : std::optional(from_steps[f])});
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
        of_kind         = std::max(
                  {of_kind, functionals[f]->magnitude(scales, readings[f].back()),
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

  void Quantities::exchange(Archive &archive)
  {
    archive(finest, readings, by_level);
    for (Quantity &quantity : quantities)
      archive(quantity.value, quantity.best, quantity.no_basis);
  }

  double Quantities::lowest_steady_order() const
  {
    double order = 2;
    for (const Quantity &quantity : quantities)
      if (quantity.steady)
        order = std::min(order, quantity.order.value_or(2));
    return order;
  }

  Warnings Quantities::obstacles() const
  {
    Warnings texts;
    for (std::size_t f = 0; f < functionals.size(); ++f)
      if (const std::optional<Obstacle> &obstacle = readings[f].back().obstacle;
          obstacle && (obstacle->is_lasting || readings[f].size() >= 3))
        texts.push_back(fmt::format("The {} {} has no error bar, since {}. {}",
                                    functionals[f]->kind.label,
                                    functionals[f]->name, obstacle->reason,
                                    obstacle->cure));
    return texts;
  }

  bool Quantities::has_lasting_obstacle() const
  {
    return std::any_of(
      readings.begin(), readings.end(), [](const std::vector<Reading> &levels) {
        return levels.back().obstacle && levels.back().obstacle->is_lasting;
      });
  }
} // namespace excmg
