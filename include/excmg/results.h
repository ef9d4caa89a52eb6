#pragma once

#include <excmg/algebra/vector.h>
#include <excmg/base/errors.h>
#include <excmg/method/assessment/error_bar.h>

namespace excmg
{
  /// One row of the table of levels. doc/results.md defines the numbers.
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
  };

  struct NamedQuantity
  {
    std::string name;
    Quantity    quantity;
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
  };

  /// The finest level after a time step. Steps count from 1.
  struct StepResult
  {
    std::size_t         number;
    double              time;
    double              length;
    std::vector<double> probes;
    std::vector<double> inflows;
  };

} // namespace excmg
