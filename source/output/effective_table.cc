#include <excmg/output/effective_table.h>
#include <excmg/output/screen.h>

#include <fmt/ranges.h>

namespace excmg
{
  namespace
  {
    /// To six digits. @p side is -1 to round down, and 1 to round up.
    std::string rounded(const std::optional<double> &bound, const double side)
    {
      if (!bound || *bound == 0)
        return bound ? "0" : "";
      const double unit =
        std::pow(10., std::floor(std::log10(std::abs(*bound))) - 5);
      return fmt::format("{:.6g}",
                         side * std::ceil(side * *bound / unit) * unit);
    }

    std::string row(const std::string &label, const BoundedQuantity &quantity)
    {
      if (!quantity.lower)
        return fmt::format("{:<19} {}\n", label, describe(quantity));
      return fmt::format(
        "{:<19} {:<20} {:>12} {:>12} {:>12}\n", label,
        quantity.uncertainty ?
          with_error_bar(quantity.best, *quantity.uncertainty) :
          "",
        rounded(quantity.lower, -1), rounded(quantity.upper, 1),
        quantity.two_point ? fmt::format("{:.5g}", *quantity.two_point) : "");
    }
  } // namespace

  std::string effective_table(const EffectiveResults &results)
  {
    std::string table;
    if (std::any_of(results.diffusion.begin(), results.diffusion.end(),
                    [](const auto &entry) { return entry.second.lower > 0.; }))
      table = fmt::format("{:<19} {:<20} {:>12} {:>12} {:>12}\n", "", "best",
                          "at least", "at most", "two-point");
    for (const auto &[label, quantities] :
         {std::pair{"effective ", &results.diffusion},
          {"tortuosity ", &results.tortuosity},
          {"formation factor ", &results.formation_factor}})
      for (const auto &[name, quantity] : *quantities)
        table += row(label + name, quantity);

    std::vector<std::string> connected;
    connected.reserve(results.connected_porosity.size());
    for (const auto &[direction, share] : results.connected_porosity)
      connected.push_back(fmt::format("{:.5g} along {}", share, direction));
    return table + fmt::format("{:<19} {:.5g}, connected {}\n", "porosity",
                               results.porosity, fmt::join(connected, ", "));
  }
} // namespace excmg
