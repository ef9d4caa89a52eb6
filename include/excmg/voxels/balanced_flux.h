#pragma once

#include <excmg/voxels/spanning_tree.h>

namespace excmg::voxels
{
  /**
   * The flows of any two-point potential, changed along a tree so that every
   * cell balances. Inside a cell, each component runs linearly between its two
   * faces, as in Raviart and Thomas' element. That flux q is free of
   * divergence, which is all that Thomson's principle asks.
   */
  class BalancedFlux
  {
  public:
    /// All three must outlive it.
    BalancedFlux(const TwoPoint     &scheme,
                 const SpanningTree &tree,
                 unsigned int        axis,
                 const Vector       &p);

    struct Integrals
    {
      /// Of q . K^-1 q' for another flux, and the same by the trapezoidal rule.
      double energy        = 0;
      double lumped_energy = 0;

      /// Of q, and how far rounding may have moved that from the integral of q
      /// . grad u.
      Point  flux{};
      double rounding = 0;
    };
    Integrals integrals_with(const BalancedFlux &other) const;

    /// Of p. It falls to the scheme's own value.
    double potential_energy() const { return energy_of_p; }

  private:
    /// Along the axes. It adds the sizes of their terms to @p gross.
    TwoPoint::Faces flows(Number cell, const Index &i, double &gross) const;

    const TwoPoint     &scheme;
    const SpanningTree &tree;
    const unsigned int  axis;
    const Vector       &p;

    /// What the branch of each cell would give off, if its parent did not take
    /// that.
    Vector surplus;
    double energy_of_p;
  };
} // namespace excmg::voxels
