#pragma once

#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// The flows into the domain on a stage: through each boundary, from sources
  /// and reactions, and from storage.
  class Flows
  {
  public:
    /// Through one boundary.
    struct Inflow
    {
      /// The integral of (K grad u) . n.
      double net = 0;

      /// That of its absolute value. Over Neumann and Robin faces it is left to
      /// balance().
      std::optional<double> gross;

      /// What the last digit of u is worth in it, and what iterating on would
      /// change.
      double round_off = 0;
      double algebraic = 0;
    };
    using Inflows = std::vector<Inflow>;

    /// The sum of all flows, and the largest of them. A flow with both signs
    /// counts as half the integral of its absolute value.
    struct Balance
    {
      double total   = 0;
      double largest = 0;

      /// That of all inflows.
      double round_off = 0;
    };

    explicit Flows(const Stage &stage);

    /// @p correction is what iterating on would add to u, and may be empty.
    Inflows inflows(const Vector &correction) const;

    Balance balance(const Inflows &inflows) const;

    /// By boundary: another Dirichlet boundary that it meets at a different
    /// value, if there is one. The flow between the two is infinite.
    std::vector<std::optional<unsigned int>> clashes(double range_of_u) const;

  private:
    Inflows at(const Vector &u) const;
    Inflows through_fixed_nodes(const Vector &u, bool with_load = true) const;
    std::vector<double> change_by(const Vector  &correction,
                                  const Inflows &before) const;

    const Stage &stage;

    /// By boundary, the inflow per area of its Neumann or Robin condition.
    std::vector<Field> densities;

    /// In a time step, this rank's terms of M past at the fixed nodes.
    std::vector<double> stored_at_fixed_nodes;
  };
} // namespace excmg
