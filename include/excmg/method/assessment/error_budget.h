#pragma once

#include <excmg/method/assessment/error_bar.h>
#include <excmg/problem/analysis/jumps.h>

namespace excmg
{
  /// What the time steps have cost a quantity: what to add to it, and how far
  /// that may be off.
  struct StepError
  {
    double shift;
    double width;
  };

  /// Puts an error bar together from the errors of the mesh, of sampled jumps
  /// and of time steps. The bars of a run and those of the library all come
  /// from here.
  class ErrorBudget
  {
  public:
    /// Looks for fields that jump inside the cells of the last three levels.
    ErrorBudget(const Problem &problem, unsigned int finest);

    const std::optional<Jump> jump;

    /// @p readings are those of levels 0, 1 and so on, and @p variation is that
    /// of Functional. In time, there is no bar without @p from_steps.
    Quantity
    quantity(const std::vector<Reading>     &readings,
             double                          variation,
             const std::optional<StepError> &from_steps = std::nullopt) const;

  private:
    /// The size of a coarse cell, as a share of the domain's.
    const double coarse_h;
    const bool   is_in_time;
  };
} // namespace excmg
