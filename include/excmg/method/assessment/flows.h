#pragma once

#include <excmg/method/assessment/error_bar.h>
#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// The probes and inflows of one level.
  struct Readings
  {
    std::vector<Reading> probes;
    std::vector<Reading> inflows;

    /// Inflows plus sources minus reaction, relative to the largest of them.
    double imbalance    = 0;
    double largest_flow = 0;
  };

  /// @p error estimates the algebraic error of the stage's u, and may be empty.
  /// @p largest is the largest size of u.
  Readings take_readings(const Stage   &stage,
                         const Problem &problem,
                         Vector         error,
                         double         largest);

  /// The values alone, of the finite element function.
  std::vector<double> probe_values(const Stage &stage, const Problem &problem);
  std::vector<double> inflow_values(const Stage &stage, const Problem &problem);

} // namespace excmg
