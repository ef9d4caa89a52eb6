#include <excmg/method/time/time_levels.h>

#include <cmath>

namespace excmg
{
  void TimeLevels::refine_to(const unsigned int finest, Hierarchy &hierarchy)
  {
    // A coefficient may vanish or be singular at the start itself.
    instant.move_to(data.slack);
    while (levels.size() <= finest)
      levels.emplace_back(hierarchy.refine(), levels.size(), instant)
        .initial_value();

    instant.move_to(1e-3 * settings.end);
    const double growth           = std::pow(4., cheap_level());
    const auto [slowest, fastest] = levels[cheap_level()].rates();
    rates_on_level_0              = {slowest / growth, fastest / growth};
  }

  unsigned int TimeLevels::cheap_level() const
  {
    constexpr double small = 1500;
    const double     most =
      std::max(small, levels.back().level.space()->n_nodes / 12);
    unsigned int level = levels.back().number;
    while (level > 0 && levels[level].level.space()->n_nodes > most)
      --level;
    return level;
  }

  std::pair<double, double> TimeLevels::rates(const unsigned int level) const
  {
    const double growth = std::pow(4., level);
    return {growth * rates_on_level_0.first, growth * rates_on_level_0.second};
  }
} // namespace excmg
