
#include <excmg/method/nonlinear/reach.h>
#include <excmg/method/time/range_watch.h>

#include <cmath>

namespace excmg
{
  namespace
  {
    /// A smaller share of the range is not worth a warning.
    constexpr double noticeable = 0.005;

    /// Nor is a share of u that the solves may leave.
    constexpr double round_off = 1e-9;

    /// The signs of leaving the range at its two ends.
    constexpr std::array<double, 2> outward = {-1, 1};

    void
    widen(std::array<double, 2> &range, const double low, const double high)
    {
      range = {std::min(range[0], low), std::max(range[1], high)};
    }
  } // namespace

  RangeWatch::RangeWatch(TimeLevels &shared, const Stage &stage)
    : shared(shared)
  {
    Vector given = shared.settings.starts_steady ?
                     stage.u.copy() :
                     stage.level.sample(shared.settings.initial_value);
    given.assign([given = given.data(), u = stage.u.data()](const long i) {
      return std::isnan(given[i]) ? u[i] : given[i];
    });
    const auto [low, high]       = value_range(stage.level, given);
    const auto [least, greatest] = value_range(stage.level, stage.u);
    allowed                      = {low, high};
    range = {std::clamp(least, low, high), std::clamp(greatest, low, high)};
  }

  void RangeWatch::update(const Stage &stage, const double t)
  {
    const auto [least, greatest] = value_range(stage.level, stage.u);
    widen(range, least, greatest);
    for (const double fixed : gather(stage.u, stage.fixed))
      widen(allowed, fixed, fixed);
    const Communicator &ranks = stage.u.space()->communicator;
    allowed                   = {ranks.min(allowed[0]), ranks.max(allowed[1])};

    // Only a step in which diffusion does not cross a cell can overshoot.
    const bool is_short = shared.rates(stage.number).slowest <
                          shared.problem.domain.dim() * stage.storage->weight;
    // What drove u may have been switched off since.
    const std::vector<double> &kinks = shared.data.kinks();
    const bool                 has_kinks =
      std::upper_bound(kinks.begin(), kinks.end(), now) !=
      std::upper_bound(kinks.begin(), kinks.end(), t + shared.data.slack);
    const std::vector<double> &switches = shared.data.switches();
    const auto                 next =
      std::upper_bound(switches.begin(), switches.end(),
                       std::exchange(now, t) + shared.data.slack);
    const bool has_switched =
      (next != switches.end() && *next < t - shared.data.slack) || has_kinks;

    for (const unsigned int side : {0, 1})
      {
        const double extreme = side == 0 ? least : greatest;
        const double beyond  = outward[side] * (extreme - allowed[side]);
        if (beyond <= std::max({excess, noticeable * (range[1] - range[0]),
                                round_off * std::abs(extreme)}))
          continue;
        // Just outside the allowed range, so that Ambient itself still drives.
        if (!is_short || has_switched ||
            is_driven(stage, shared.instant.now().equation,
                      (extreme + 3 * allowed[side]) / 4, outward[side],
                      extreme))
          allowed[side] = extreme;
        else
          std::tie(excess, value, time) = std::tuple(beyond, extreme, t);
      }
  }

  std::optional<std::string> RangeWatch::warning() const
  {
    if (excess <= 2 * noticeable * (range[1] - range[0]))
      return std::nullopt;
    return fmt::format(
      "The steps are so short for the mesh that u leaves its physical range: "
      "at t = {:g} it reaches {:.4g}, which is {:.2g} too far. Refine the mesh "
      "where u is steep, or make Time/Step longer there.",
      time, value, excess);
  }
} // namespace excmg
