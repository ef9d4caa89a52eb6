#pragma once

#include <excmg/lattice/assembly/cell_products.h>
#include <excmg/lattice/multigrid/grid_operator.h>

namespace excmg::lattice
{
  /**
   * The matrix of smooth coefficients, without a stencil. Its few products are
   * integrated as they are needed. All else is that of its twin, which has one
   * mean of the coefficients on each cell, and differs by O(h^2).
   */
  class TwinnedOperator : public GridOperator
  {
  public:
    /// The equation must pass suits_twin(). Collective.
    TwinnedOperator(const Lattice                          &lattice,
                    const std::shared_ptr<const RowRanges> &fixed,
                    const Equation                         &equation);

    double apply(Vector &dst, const Vector &src) const override;
    void   residual(Vector &r, const Vector &b, const Vector &x) const override;
    double
    residual_norm(Vector *r, const Vector &b, const Vector &x) const override
    {
      // NOLINTNEXTLINE(bugprone-parent-virtual-call)
      return Operator::residual_norm(r, b, x);
    }
    void    add_product(Vector &dst, const Vector &src) const override;
    Advance advance(double             length,
                    const FloatVector &p,
                    Vector            &x,
                    Vector            &r) const override;
    std::vector<double> fixed_rows(const Vector &u) const override;

    const Operator &twin() const override { return cheap; }

    /// They serve only estimates, so nearby rows share theirs.
    const Diagonal &inverse_diagonal() const override
    {
      return rough_inverse_diagonal;
    }
    const Diagonal &inverse_bound() const override
    {
      return rough_inverse_bound;
    }

    std::unique_ptr<FloatMultigrid>
    float_multigrid(bool singular) const override;

    /// A cycle on the twin costs less than one of its products.
    MultigridCost multigrid_cost() const override { return {false, 0, 1}; }

  private:
    /// dst += factor A src, and zero at the fixed nodes. Returns src^T A src.
    template <typename Number>
    double add(Vector &dst, const Number *src, double factor) const;

    GridOperator cheap;
    CellProducts cells;
    Diagonal     rough_inverse_diagonal;
    Diagonal     rough_inverse_bound;

    /// The terms of the transfer coefficients, if there are any.
    std::optional<GridOperator> faces;
  };
} // namespace excmg::lattice
