#pragma once

#include <excmg/method/assessment/error_bar.h>
#include <excmg/problem/analysis/jumps.h>

namespace excmg
{

  /// Puts an error bar together from the errors of the mesh, of what the mesh
  /// cannot follow, and of time steps. The bars of a run and those of the
  /// library all come from here.
  class ErrorBudget
  {
  public:
    /// Looks for jumps and peaks inside cells. The problem must outlive this
    /// object.
    explicit ErrorBudget(const Problem &problem);

    /// A quantity as it was read, with what its bar depends on.
    struct Evidence
    {
      /// Of successive levels, up to the finest.
      std::vector<Reading> readings;
      unsigned int         finest;

      /// See Functional.
      double variation;

      /// The least and the greatest u so far.
      std::array<double, 2> range;

      /// In time, there is no bar without it.
      std::optional<StepError> from_steps = std::nullopt;

      /// See Roughness.
      std::optional<bool> has_even_electrodes = std::nullopt;
    };

    Quantity quantity(const Evidence &evidence) const;

    /// Whether a jump in space or in u makes the order 1.
    bool has_jumps(unsigned int                 finest,
                   const std::array<double, 2> &range) const
    {
      return share_of_jumps(finest, range, 0).has_value();
    }

    /// What users are to know of jumps and peaks, if that level is the last.
    Warnings warnings(unsigned int finest) const;

  private:
    std::optional<double> share_of_jumps(unsigned int                 finest,
                                         const std::array<double, 2> &range,
                                         double ramp_width) const;

    const Problem          &problem;
    const std::vector<Jump> jumps;

    /// The comparisons at which formulas jump as u changes.
    std::vector<Formula> jumps_in_u;

    /// The level from which all point sources lie on nodes, if there is one.
    std::optional<unsigned int> sources_on_nodes = 0;
  };
} // namespace excmg
