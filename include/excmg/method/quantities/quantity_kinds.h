#pragma once

#include <excmg/results.h>

#include <array>

namespace excmg
{
  /// A kind of quantity: what it is called, and which of the public lists holds
  /// it.
  struct QuantityKind
  {
    /// On the screen and in history.csv, and in results.json.
    const char *label;
    const char *key;

    std::vector<NamedQuantity> Results::*in_results;
    std::vector<double> StepResult::*in_step;
    std::vector<NamedQuantity> Snapshot::*in_snapshot;
  };

  inline constexpr QuantityKind probe_kind = {
    "probe", "probes", &Results::probes, &StepResult::probes,
    &Snapshot::probes};
  inline constexpr QuantityKind inflow_kind = {
    "inflow", "inflow", &Results::inflows, &StepResult::inflows,
    &Snapshot::inflows};
  inline constexpr QuantityKind well_kind = {
    "well", "wells", &Results::wells, &StepResult::wells, &Snapshot::wells};
  inline constexpr QuantityKind measure_kind = {
    "measure", "measures", &Results::measures, &StepResult::measures,
    &Snapshot::measures};
  inline constexpr QuantityKind derived_kind = {
    "derived", "derived", &Results::derived, &StepResult::derived,
    &Snapshot::derived};

  /// In the order of all output.
  inline constexpr std::array quantity_kinds = {
    &probe_kind, &inflow_kind, &well_kind, &measure_kind, &derived_kind};
} // namespace excmg
