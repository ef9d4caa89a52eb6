#include <excmg/method/nonlinear/reach.h>
#include <excmg/method/time/stepping/steady_start.h>
#include <excmg/method/time/stepping/time_levels.h>

#include <cmath>

namespace excmg
{
  namespace
  {
    /// A coefficient may vanish or be singular at t = 0, so rates are measured
    /// at this share of the run.
    constexpr double early_share = 1e-3;

    /// Planning takes about a dozen times the steps of the run, so a level with
    /// a twelfth of the nodes costs no more than the run. A small one costs
    /// nothing.
    constexpr double cost_of_planning = 12;
    constexpr double small_level      = 1500;
  } // namespace

  void TimeLevels::refine_to(const unsigned int finest, Hierarchy &hierarchy)
  {
    while (levels.size() <= finest)
      levels.emplace_back(hierarchy.level(levels.size()), instant);
    if (settings.starts_steady)
      {
        instant.move_to(0);
        std::vector<Vector> states =
          steady_states(instant.now(), hierarchy, finest, observer);
        for (unsigned int l = 0; l <= finest; ++l)
          levels[l].start_from(std::move(states[l]));
      }

    // The projection weighs by the capacity just after the start.
    instant.move_to(data.slack);
    for (Semidiscretization &level : levels)
      level.initial_value();

    planning_level = std::max(planning_level, cheap_level());
    if (problem.equation.is_nonlinear())
      check_given_values(levels[cheap_level()].level, instant.now().equation,
                         settings.starts_steady ? nullptr :
                                                  &settings.initial_value);

    instant.move_to(early_share * settings.end);
    const double growth           = std::pow(4., cheap_level());
    const auto [slowest, fastest] = levels[cheap_level()].rates();
    rates_on_level_0              = {slowest / growth, fastest / growth};
  }

  unsigned int TimeLevels::cheap_level() const
  {
    EXCMG_ASSERT(!levels.empty(), "refine_to() has been called.");
    const double most = std::max(
      small_level, levels.back().level.space()->n_nodes / cost_of_planning);
    unsigned int level = levels.back().level.number;
    while (level > 0 && levels[level].level.space()->n_nodes > most)
      --level;
    return level;
  }

  DecayRates TimeLevels::rates(const unsigned int level) const
  {
    const double growth = std::pow(4., level);
    return {growth * rates_on_level_0.slowest,
            growth * rates_on_level_0.fastest};
  }
} // namespace excmg
