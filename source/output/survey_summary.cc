#include <excmg/output/screen.h>
#include <excmg/output/survey_summary.h>

#include <fmt/ranges.h>

#include <cmath>

namespace excmg
{
  std::string survey_summary(const SurveyResults &results)
  {
    // The rest would only scroll by. survey.csv has all.
    constexpr std::size_t most_shown = 12;
    const std::size_t     n          = results.resistance.size();
    std::string           text       = fmt::format(
                      "{} reading{} on {} electrodes. The apparent resistivit{}:\n", n,
      n == 1 ? "" : "s", results.positions.size(),
      n > most_shown ? fmt::format("ies of the first {}", most_shown) :
                      n == 1         ? "y" :
                                       "ies");
    for (std::size_t r = 0; r < std::min(n, most_shown); ++r)
      {
        const std::optional<Quantity> &resistivity =
          results.apparent_resistivity[r];
        text += fmt::format("reading {:<2}  {}",
                            fmt::join(results.electrodes[r], " "),
                            resistivity ? describe(*resistivity) :
                                          "none, and the resistance is " +
                                            describe(results.resistance[r]));
        text += results.apparent_chargeability.empty() ?
                  "\n" :
                  "  chargeability " +
                    describe(results.apparent_chargeability[r]) + "\n";
      }

    double widest = 0;
    for (std::size_t r = 0; r < n; ++r)
      if (const Quantity &resistance = results.resistance[r];
          results.apparent_resistivity[r])
        widest = std::max(widest, resistance.uncertainty.value_or(INFINITY) /
                                    std::abs(resistance.best));
    if (std::isfinite(widest))
      text += fmt::format("The widest bar is {:.2g}% of its reading.\n",
                          100 * widest);
    if (results.misfit_rms)
      text +=
        fmt::format("The rms misfit is {:.3g}% of the observed resistances.\n",
                    100 * *results.misfit_rms);
    return text;
  }
} // namespace excmg
