#pragma once

#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// The flows into the domain on a stage: through each boundary, from sources
  /// and reactions, and from storage.
  class Flows
  {
  public:
    /// By boundary: the integral of (K grad u) . n, and a part of the integral
    /// of its absolute value, namely that over Dirichlet faces.
    struct Inflows
    {
      std::vector<double> net;
      std::vector<double> gross_at_fixed_nodes;
    };

    /// The sum of all flows, and the largest of them. A flow with both signs
    /// counts as half the integral of its absolute value.
    struct Balance
    {
      double total   = 0;
      double largest = 0;
    };

    /// @p equation is the problem's own, and not its linearization.
    Flows(const Stage &stage, const Equation &equation);

    /// Those that the stage would have if its solution were @p u.
    Inflows inflows(const Vector &u) const;

    /// @p own are the inflows of the stage's own solution.
    Balance balance(const Inflows &own) const;

  private:
    Inflows through_fixed_nodes(const Vector &u) const;

    const Stage &stage;

    /// By boundary, the inflow per area of its Neumann or Robin condition.
    std::vector<Field> densities;

    /// In a time step, this rank's terms of M past at the fixed nodes.
    std::vector<double> stored_at_fixed_nodes;
  };
} // namespace excmg
