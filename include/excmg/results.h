#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

/// What a run gives back. doc/results.md defines the numbers.
namespace excmg
{
  /// A mistake in the user's input. The program ends with status 2.
  class InputError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  using Warnings = std::vector<std::string>;

  /// The root mean square and the largest absolute value over all nodes.
  struct Norms
  {
    double rms = 0;
    double max = 0;
  };

  /// A number of interest, with its error bar.
  struct Quantity
  {
    /// From the finest level, and extrapolated.
    double value = 0;
    double best  = 0;

    /// The exact answer is expected within best +- uncertainty.
    std::optional<double> uncertainty;
    std::optional<double> order;

    /// If there is no uncertainty, why not.
    std::string no_basis;

    /// Whether the order was the same on the last two levels.
    bool steady = false;

    /// The part of the uncertainty that time steps cause.
    std::optional<double> time_uncertainty;

    /// The value of each level, coarsest first. It is NaN on one that was
    /// passed over.
    std::vector<double> by_level;

    /// Of a probe that was observed: the pairs of time and value that the run
    /// has reached, and the rms of its distance from them.
    std::vector<std::array<double, 2>> observed   = {};
    std::optional<double>              misfit_rms = std::nullopt;
  };

  struct NamedQuantity
  {
    std::string name;
    Quantity    quantity;
  };

  /// A quantity that may have proven bounds.
  struct BoundedQuantity : Quantity
  {
    std::optional<double> lower;
    std::optional<double> upper;

    /// What a cell-centred code with harmonic means reports.
    std::optional<double> two_point;

    /// Those of each level, coarsest first, and NaN on one that has none.
    std::vector<double> lower_by_level;
    std::vector<double> upper_by_level;
  };

  /// The effective properties of a box. Directions are called "x", and entries
  /// "xx" or "xy".
  struct EffectiveResults
  {
    std::map<std::string, BoundedQuantity> diffusion;
    double                                 porosity = 0;
    std::map<std::string, double>          connected_porosity;

    /// A direction without a path has neither.
    std::map<std::string, BoundedQuantity> tortuosity;
    std::map<std::string, BoundedQuantity> formation_factor;
  };

  /// One row of the table of levels.
  struct LevelResult
  {
    unsigned int number            = 0;
    double       unknowns          = 0;
    unsigned int iterations        = 0;
    double       relative_residual = 0;
    double       seconds           = 0;
    Norms        guess_distance;

    std::optional<Norms>  error;
    std::optional<double> error_energy;
    std::optional<Norms>  extrapolated_error;
    std::optional<double> gradient_error_rms;
    std::optional<double> extrapolated_gradient_error_rms;

    std::optional<double> estimated_error_rms;
    std::optional<double> estimated_extrapolated_error_rms;

    /// Whether the level was too coarse to have a solution, so that the cascade
    /// started again on the next.
    bool passed_over = false;

    /// The widest gap between the bounds of an effective diffusion, as a share
    /// of the upper one.
    std::optional<double> relative_gap = std::nullopt;
  };

  /// The quantities at one of the output times.
  struct Snapshot
  {
    double                     time = 0;
    std::vector<NamedQuantity> probes;
    std::vector<NamedQuantity> inflows;
    std::vector<NamedQuantity> wells    = {};
    std::vector<NamedQuantity> measures = {};
    std::vector<NamedQuantity> derived  = {};
  };

  /// The readings of a resistivity survey, in the order of its file.
  struct SurveyResults
  {
    /// Where each electrode has come to lie.
    std::vector<std::array<double, 3>> positions;

    /// A, B, M and N of each reading, counted from 1, with 0 for a remote one.
    std::vector<std::array<std::size_t, 4>> electrodes;

    std::vector<Quantity> resistance;

    /// A reading has none where a half-space has no resistance.
    std::vector<std::optional<Quantity>> apparent_resistivity;

    /// It is empty without a chargeability.
    std::vector<Quantity> apparent_chargeability;

    /// The resistances that count toward the misfit, and the rms of (best -
    /// observed) / observed.
    std::vector<std::optional<double>> observed;
    std::optional<double>              misfit_rms;

    /// Those of the box's coarse cells, by axis.
    std::array<std::vector<double>, 3> planes;

    /// If they were asked for: the derivative of each resistance's value by the
    /// logarithm of each of those cells' conductivity. The reading runs
    /// fastest, and then x, y and z.
    std::vector<double> sensitivities;
  };

  struct Results
  {
    std::string  engine;
    unsigned int ranks             = 1;
    unsigned int threads           = 1;
    bool         converged         = true;
    double       volume            = 0;
    double       seconds           = 0;
    double       peak_memory_bytes = 0;
    Warnings     warnings;

    std::vector<LevelResult>   levels;
    double                     minimum = 0;
    double                     maximum = 0;
    std::vector<NamedQuantity> probes;
    std::vector<NamedQuantity> inflows;
    double                     imbalance = 0;

    /// Where a time-dependent run ended.
    std::optional<double> time;
    std::size_t           time_steps = 0;
    std::vector<Snapshot> snapshots;

    std::optional<EffectiveResults> effective = std::nullopt;

    /// u at the radius of each well, the measures, and the derived numbers.
    std::vector<NamedQuantity> wells    = {};
    std::vector<NamedQuantity> measures = {};
    std::vector<NamedQuantity> derived  = {};

    std::optional<SurveyResults> survey = std::nullopt;
  };

  /// The finest level after a time step. Steps count from 1.
  struct StepResult
  {
    std::size_t         number;
    double              time;
    double              length;
    std::vector<double> probes;
    std::vector<double> inflows;
    std::vector<double> wells    = {};
    std::vector<double> measures = {};
    std::vector<double> derived  = {};
  };
} // namespace excmg
