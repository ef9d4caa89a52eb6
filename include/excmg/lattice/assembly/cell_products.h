#pragma once

#include <excmg/lattice/grid/lattice.h>

namespace excmg::lattice
{
  /// Products with the matrix of a diagonal diffusion and a reaction in 3D, by
  /// the 2-point Gauss rule. Each samples the coefficients anew, so nothing is
  /// stored. All results are this rank's terms.
  class CellProducts
  {
  public:
    /// The lattice must outlive this, and have no pinches.
    CellProducts(const Lattice &lattice, const Equation &equation);

    /// dst += factor A src. Returns src^T A src. Collective.
    template <typename Number>
    double add(double *dst, const Number *src, double factor) const;

    /// Adds A u at some nodes to @p values, which are in their order.
    /// Collective.
    void add_at(const RowRanges     &nodes,
                const Vector        &u,
                std::vector<double> &values) const;

  private:
    const Lattice &lattice;

    /// The fields that differ, and which of them xx, yy, zz and the reaction
    /// are.
    std::vector<Field>         fields;
    std::array<std::size_t, 4> roles{};
    bool                       reacts;
  };
} // namespace excmg::lattice
